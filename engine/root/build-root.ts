import type { Digest, Sha256 } from "../../store/digest.js";
import type { Session } from "../../store/session.js";
import type { Entry } from "../../store/tree.js";
import type { Derivation } from "../model/recipe.js";

/** The name of the tool that every step has: the shell and the usual utilities. */
export const BASE = "base";

/** Where a step's PATH points. It holds one link for each program that the step may run. */
export const PROGRAM_DIRECTORY = "host/bin";

/** What a step gets by declaring one name in `tools`. */
export interface Tool {
  name: string;
  /** A digest of all of its files. This is what keys hold, and not a version. */
  identity: Sha256;
  /** The path of each program that it puts on PATH. */
  programs: Record<string, string>;
  /** All of its files, with paths relative to the root. */
  entries(): Promise<Entry[]>;
}

/** The store object that a sandbox mounts at `/`. A step sees no other file of the machine. */
export interface RootTree {
  output: Digest;
  entries: Entry[];
}

/** Where a step's programs come from. */
export interface BuildRoot {
  readonly kind: "system";
  /** Undefined if this root lacks the tool. */
  find(name: string): Promise<Tool | undefined>;
  /** Puts the files of some tools in the store, as one tree. */
  assemble(session: Session, tools: readonly Tool[]): Promise<RootTree>;
}

export function requiredTools(recipe: Derivation): string[] {
  return [BASE, ...recipe.tools];
}

/** The tools that a derivation gets, or undefined if the root lacks one that it requires. */
export async function toolsFor(recipe: Derivation, root: BuildRoot): Promise<Tool[] | undefined> {
  const required = await Promise.all(requiredTools(recipe).map((name) => root.find(name)));
  const optional = await Promise.all(recipe.optionalTools.map((name) => root.find(name)));
  return required.includes(undefined) ? undefined : [...required, ...optional].filter((tool) => tool !== undefined);
}
