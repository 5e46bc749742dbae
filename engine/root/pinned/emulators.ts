import { writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { readElf } from "../../../common/elf.js";
import { quote } from "../../../common/shell.js";
import { describeTree } from "../../../store/scan.js";
import type { Session } from "../../../store/session.js";
import type { Entry } from "../../../store/tree.js";
import { type BuildRoot, PROGRAM_DIRECTORY, type Tool } from "../build-root.js";

/** The machine's files lie apart under this directory, since its C library is not the root's. */
const EMULATOR_DIRECTORY = "emulator";

/**
 * What some of the machine's emulators add to a pinned root, with each entry's path in the store. On PATH each is a
 * script that starts it through the machine's own loader.
 */
export async function emulatorFiles(
  session: Session,
  machine: BuildRoot,
  emulators: readonly Tool[],
): Promise<Map<Entry, string>> {
  if (emulators.length === 0) return new Map();
  const { store } = session;
  const { output, entries } = await machine.assemble(session, { tools: emulators });
  const closure = store.objectPath(output.hash);
  const scripts = session.scratch();
  for (const { name } of emulators)
    writeFileSync(join(scripts, name), starter(name, closure, entries), { mode: 0o755 });
  const starters = store.objectPath((await session.add(scripts)).output.hash);
  const under = (directory: string, object: string, files: readonly Entry[]) =>
    files.map((file): [Entry, string] => [{ ...file, path: `${directory}/${file.path}` }, join(object, file.path)]);
  return new Map([
    ...under(EMULATOR_DIRECTORY, closure, entries),
    ...under(PROGRAM_DIRECTORY, starters, await describeTree(starters)),
  ]);
}

function starter(name: string, closure: string, entries: readonly Entry[]): string {
  const inside = (path: string) => posix.join("/", EMULATOR_DIRECTORY, path);
  const program = `${PROGRAM_DIRECTORY}/${name}`;
  const loader = readElf(join(closure, program))?.interpreter;
  const libraries = entries
    .filter(({ path }) => /\.so(\.|$)/.test(path))
    .map(({ path }) => inside(posix.dirname(path)));
  const loading = loader === undefined ? [] : [inside(loader), "--library-path", [...new Set(libraries)].join(":")];
  return `#!/bin/sh\nexec ${[...loading, inside(program)].map(quote).join(" ")} "$@"\n`;
}
