import type { Digest, Sha256 } from "../../store/digest.js";
import type { Session } from "../../store/session.js";
import type { Entry } from "../../store/tree.js";
import type { Derivation } from "../model/recipe.js";
import type { RootKind } from "../model/root.js";
import type { FetchContext } from "../sources/settings.js";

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
  programs: Readonly<Record<string, string>>;
}

/** What one step's root holds. */
export interface RootContents {
  tools: readonly Tool[];
  /** Tools whose files are there but whose programs stay off PATH, as the compiler cache's must. */
  offPath?: readonly Tool[];
  /** Programs of the machine, in either kind of root. */
  emulators?: readonly Tool[];
  /** The step's own links, which replace whatever the tools have at those paths. */
  links?: Readonly<Record<string, string>> | undefined;
}

/** The store object that a sandbox mounts at `/`. A step sees no other file of the machine. */
export interface RootTree {
  output: Digest;
  entries: Entry[];
}

export interface RootFetchContext extends FetchContext {
  /** Brings an object from a remote cache into the store, and says whether that worked. */
  fromCache?: ((object: Digest) => Promise<boolean>) | undefined;
}

/** Where a step's programs come from. */
export interface BuildRoot {
  readonly kind: RootKind;
  /** Undefined if this root lacks the tool. */
  find(name: string): Promise<Tool | undefined>;
  /** Brings what `assemble` will need of some tools into the store. */
  fetch(tools: readonly Tool[], context: RootFetchContext): Promise<void>;
  /** Puts a step's root in the store, as one tree. */
  assemble(session: Session, contents: RootContents): Promise<RootTree>;
}

export function requiredTools(recipe: Derivation): string[] {
  return [BASE, ...recipe.tools];
}

/** The tools that a derivation gets, or undefined if the root lacks one that it requires. */
export async function toolsFor(recipe: Derivation, root: BuildRoot): Promise<Tool[] | undefined> {
  const required = await Promise.all(requiredTools(recipe).map((name) => root.find(name)));
  if (!required.every((tool) => tool !== undefined)) return undefined;
  return [...required, ...(await availableTools(recipe.optionalTools, root))];
}

export async function availableTools(names: readonly string[], root: BuildRoot): Promise<Tool[]> {
  return (await Promise.all(names.map((name) => root.find(name)))).filter((tool) => tool !== undefined);
}
