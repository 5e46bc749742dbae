import { mkdirSync, mkdtempSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";
import { programCaller } from "../../project/program-caller.js";
import { loadProject } from "../../project/project.js";
import { selectOne } from "../../project/selection.js";
import { removeTree } from "../../store/files.js";
import { Session } from "../../store/session.js";

/** One store for a file's tests, so that the machine's compiler is hashed only once. */
export function sharedStore() {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), "xt-test-")));
  afterAll(() => removeTree(directory));
  return join(directory, "store");
}

/** A script that runs one of the machine's programs in a step, after the shell text `first`. */
export const forwardTo = (program, first = "") =>
  `#!/bin/sh\nexport PATH=/host/bin:/usr/bin:/bin\n${first}\nexec ${program} "$@"\n`;

/** Writes executable files under a directory. A content of `{ link }` makes a link. */
export function writePrograms(directory, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    if (typeof content === "object" && "link" in content) symlinkSync(content.link, join(directory, path));
    else writeFileSync(join(directory, path), content, { mode: 0o755 });
  }
}

/**
 * Files records for a toolchain's steps as if they had been built, and had given a toolchain of these executable files.
 * What comes after the toolchain is left for the real command to run, and so is its check unless `isChecked`.
 */
export async function pretendBuilt(work, name, files, { isChecked = false } = {}) {
  const project = await loadProject({ cwd: work.directory, env: work.env }, programCaller());
  const { store, keys } = project.workspace;
  const { graph, step: toolchain, checks } = selectOne(project, name);
  const session = await Session.open(store);
  const treeOf = (contents) => {
    const directory = session.scratch();
    writePrograms(directory, contents);
    return session.add(directory);
  };
  const records = new Map();
  const empty = await treeOf({});
  for (const step of graph.closure([toolchain, ...(isChecked ? checks : [])])) {
    const keyed = await keys.of(step, (input) => records.get(input));
    const isReal = step.recipe.kind === "local";
    const context = { session, emit() {}, signal: new AbortController().signal };
    const made = isReal ? await project.workspace.sources.obtain(step, context) : empty;
    const tree = step === toolchain ? await treeOf(files) : made;
    const history = { seconds: 1, finishedAt: new Date().toISOString(), notices: [] };
    const record = { ...keyed, ...tree, name: step.name, ...history, emulators: step.recipe.emulators };
    records.set(step, record);
    store.writeRecord(record);
  }
  session.close();
}
