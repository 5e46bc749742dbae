import { readFileSync } from "node:fs";
import { relative } from "node:path";
import * as z from "zod/mini";
import { XtError } from "../../../common/errors.js";
import { type Sha256, sha256Schema } from "../../../store/digest.js";
import { readJson } from "../../../store/files.js";
import { fingerprintPaths, memoPath, textsSchema, writeMemo } from "../../../store/fingerprint.js";
import type { Store } from "../../../store/store.js";
import { type Entry, encodeTree } from "../../../store/tree.js";
import type { Derivation } from "../../model/recipe.js";
import { BASE, companionsOf, findProgram, OPTIONAL_BASE_PROGRAMS, programsOf } from "./programs.js";

/** Raise this when closures are gathered differently, so that remembered ones are gathered again. */
const CLOSURE_SCHEME = 3;

export interface HostTool {
  name: string;
  /** The digest of its closure as a tree: contents, not a version string. */
  identity: Sha256;
  /** The host's file for each program that it puts on PATH. */
  programs: Record<string, string>;
  /** Its closure, with paths relative to the host's root. */
  entries(): Promise<Entry[]>;
}

const memoSchema = z.object({ identity: sha256Schema, fingerprint: z.string(), paths: textsSchema });

/** Finds the host's tools and what they are made of, hashing again only what has changed. */
export class HostTools {
  private readonly found = new Map<string, Promise<HostTool | undefined>>();
  private readonly stamps = new Map<string, string>();

  constructor(private readonly store: Store) {}

  /** The tool, or undefined if a program of it is not installed. */
  find(name: string): Promise<HostTool | undefined> {
    const tool = this.found.get(name) ?? this.identify(name);
    this.found.set(name, tool);
    return tool;
  }

  /** The tools that a derivation may use, or undefined if one that it requires is not installed. */
  async of(recipe: Derivation): Promise<HostTool[] | undefined> {
    const required = await Promise.all([BASE, ...recipe.tools].map((name) => this.find(name)));
    const optional = await Promise.all(recipe.optionalTools.map((name) => this.find(name)));
    return required.includes(undefined) ? undefined : [...required, ...optional].filter((tool) => tool !== undefined);
  }

  private async identify(name: string): Promise<HostTool | undefined> {
    const programs: Record<string, string> = {};
    for (const program of programsOf(name)) {
      const path = findProgram(program);
      if (path === undefined) return undefined;
      programs[program] = path;
    }
    for (const program of name === BASE ? OPTIONAL_BASE_PROGRAMS : []) {
      const path = findProgram(program);
      if (path !== undefined) programs[program] = path;
    }
    const path = memoPath(this.store, "tools", JSON.stringify([CLOSURE_SCHEME, name, programs]));
    const memo = readJson(path, memoSchema);
    let gathered: Promise<Entry[]> | undefined;
    const gather = async (): Promise<Entry[]> => {
      const { paths, fingerprint, entries } = await gatherClosure(name, programs);
      writeMemo(`${path}.entries`, entries);
      writeMemo(path, { identity: encodeTree(entries).root.hash, fingerprint, paths });
      return entries;
    };
    if (memo === undefined || memo.fingerprint !== (await fingerprintPaths(memo.paths, this.stamps)))
      gathered = gather();
    const identity = gathered ? encodeTree(await gathered).root.hash : (memo?.identity as Sha256);
    const load = async () => {
      const entries = recallEntries(`${path}.entries`, identity) ?? (await gather());
      if (encodeTree(entries).root.hash === identity) return entries;
      throw new XtError(`The host's ${name} changed while xt was running. Run the command again.`);
    };
    return { name, identity, programs, entries: () => (gathered ??= load()) };
  }
}

/** The identity vouches for the list, so it needs no schema. */
function recallEntries(path: string, identity: Sha256): Entry[] | undefined {
  try {
    const entries: Entry[] = JSON.parse(readFileSync(path, "utf8"));
    return encodeTree(entries).root.hash === identity ? entries : undefined;
  } catch {
    return undefined;
  }
}

/** Where the sandbox's PATH points: one link for each program that a script may run. */
export const PROGRAM_DIRECTORY = "host/bin";

async function gatherClosure(name: string, programs: Record<string, string>) {
  const [{ Closure }, { addSupportFiles }] = await Promise.all([import("./closure.js"), import("./support-files.js")]);
  const closure = await Closure.create();
  const links = Object.entries(programs).map(([program, path]): Entry => {
    const target = relative(`/${PROGRAM_DIRECTORY}`, closure.add(path) ?? path);
    return { type: "link", path: `${PROGRAM_DIRECTORY}/${program}`, target };
  });
  if (name === BASE) {
    // Scripts name these in their first line.
    for (const path of ["/bin/sh", "/bin/bash", "/usr/bin/env"]) closure.add(path);
  }
  for (const tool of [...companionsOf(name), name]) {
    const program = programs[tool];
    if (program !== undefined) await addSupportFiles(closure, tool, program);
  }
  const { paths } = closure;
  return { paths, fingerprint: await fingerprintPaths(paths), entries: [...(await closure.entries()), ...links] };
}
