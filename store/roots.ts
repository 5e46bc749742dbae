import { existsSync, lstatSync, readdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { bestEffort, errorMessage, XtError } from "../common/errors.js";
import { isSha256, type Sha256, sha256 } from "./digest.js";
import { inputsOf, readFacts } from "./facts.js";
import { readLink } from "./files.js";
import type { BuildRecord } from "./record.js";
import type { Store } from "./store.js";
import type { Unrecorded } from "./unrecorded.js";

export interface Root {
  link: string;
  hash: Sha256;
  /** The objects that it was built from, where the build noted them. */
  inputs?: readonly Sha256[] | undefined;
  /** The link still exists, but it has moved and xt has not found where. */
  isLost?: boolean;
}

export interface Roots {
  /** The result links that exist, with the object that each points to. */
  live: Root[];
  /** The live links that were found at an unregistered path. */
  found: Root[];
  /** The files in `roots/` and `results/` whose link is gone, or points elsewhere now. */
  dead: string[];
}

/**
 * Finds the result links that keep objects alive. `directories` are searched for unregistered ones, as in a moved
 * project.
 */
export function readRoots(store: Store, directories: readonly string[] = []): Roots {
  const live = new Map<string, Root>();
  const found = new Map<string, Root>();
  const dead: string[] = [];
  const witnesses = readWitnesses(store);
  const missing: { link: string; registration: string }[] = [];
  for (const registration of store.ownPaths("roots")) {
    const link = readLink(registration);
    const root = link === undefined ? undefined : follow(store, link, registration);
    if (root) live.set(root.link, root);
    else if (link === undefined) dead.push(registration);
    else missing.push({ link, registration });
  }

  const find = (link: string, was?: string) => {
    const hash = store.linkedObject(link);
    if (hash === undefined || live.has(link) || found.get(link)?.inputs) return;
    found.set(link, { link, hash, inputs: was === undefined ? undefined : notedInputs(store, was, hash) });
  };
  const searched = new Set<string>();
  for (const { link } of missing) for (const renamed of renamings(link, searched)) find(renamed, link);
  for (const directory of directories) for (const name of namesIn(directory)) find(join(directory, name));
  for (const root of found.values()) live.set(root.link, root);

  const seen = new Set([...live.keys()].map((link) => bestEffort(() => lstatSync(link).ino)));
  const lost = new Set(witnesses.alive.flatMap(({ inode, hash }) => (seen.has(inode) ? [] : [hash])));
  const unclaimed = new Set(lost);
  for (const { link, registration } of missing) {
    const note = store.readResultNote(link);
    if (note && lost.has(note.hash)) {
      live.set(link, { link, ...note, isLost: true });
      unclaimed.delete(note.hash);
    } else dead.push(registration);
  }
  const nameless = [...unclaimed].map((hash): Root => ({ link: "(a link that was moved)", hash, isLost: true }));
  const noted = new Set([...live.keys()].map((link) => `${sha256(link)}.json`));
  const notes = store.ownPaths("results").filter((path) => path.endsWith(".json") && !noted.has(basename(path)));
  return {
    live: [...live.values(), ...nameless],
    found: [...found.values()],
    dead: [...dead, ...notes, ...witnesses.dead],
  };
}

function follow(store: Store, link: string, registration: string): Root | undefined {
  try {
    // Only the last path segment is compared, since the store may be reachable by several paths.
    const hash = basename(readLink(link) ?? "");
    return isSha256(hash) ? { link, hash, inputs: notedInputs(store, link, hash) } : undefined;
  } catch (error) {
    // Another user's project is often unreadable, so the note in the store is used instead.
    const note = store.readResultNote(link);
    if (note) return { link, ...note };
    throw new XtError(
      `xt cannot tell what the result link ${link} needs (${errorMessage(error)}).\n` +
        `Make it readable, or delete ${registration} to let its result go.`,
    );
  }
}

function notedInputs(store: Store, link: string, hash: Sha256): Root["inputs"] {
  const note = store.readResultNote(link);
  return note?.hash === hash ? note.inputs : undefined;
}

/**
 * A witness is a hard link, in the store, to a result link. If its link count is higher than the store accounts for,
 * the result link still exists somewhere.
 */
function readWitnesses(store: Store) {
  const all = store.ownPaths("results").flatMap((path) => {
    const stats = path.endsWith(".json") ? undefined : lstatSync(path, { throwIfNoEntry: false });
    return stats ? [{ path, inode: stats.ino, names: stats.nlink, hash: basename(readLink(path) ?? "") }] : [];
  });
  const inStore = new Map<number, number>();
  for (const { inode } of all) inStore.set(inode, (inStore.get(inode) ?? 0) + 1);
  const alive: { inode: number; hash: Sha256 }[] = [];
  const dead: string[] = [];
  for (const { path, inode, names, hash } of all) {
    if (isSha256(hash) && names > (inStore.get(inode) ?? 0)) alive.push({ inode, hash });
    else dead.push(path);
  }
  return { alive, dead };
}

/** The paths that a link may have now, if the first missing directory on its old path was renamed. */
function renamings(link: string, searched: Set<string>): string[] {
  let gone = dirname(link);
  if (existsSync(gone)) return [];
  while (!existsSync(dirname(gone))) gone = dirname(gone);
  const [parent, rest] = [dirname(gone), relative(gone, link)];
  if (searched.has(`${parent}\0${rest}`)) return [];
  searched.add(`${parent}\0${rest}`);
  return namesIn(parent).map((name) => join(parent, name, rest));
}

function namesIn(directory: string): string[] {
  return bestEffort(() => readdirSync(directory)) ?? [];
}

/** The objects of some results, and every object that they were built from. */
export function withBuildInputs(store: Store, roots: readonly Root[], unrecorded?: Unrecorded): Set<Sha256> {
  const reached = new Set(roots.flatMap(({ hash, inputs }) => (inputs ? [] : [hash])));
  if (reached.size > 0) {
    const producers = latestProducers(store);
    const toolsOf = ({ explanation }: BuildRecord) =>
      [...readFacts(explanation).tool.values()].flatMap((identity) => unrecorded?.ofTool.get(identity) ?? []);
    for (const hash of reached)
      for (const record of producers.get(hash)?.values() ?? [])
        for (const input of [...inputsOf(record), ...toolsOf(record)]) reached.add(input);
  }
  for (const { hash, inputs = [] } of roots) for (const needed of [hash, ...inputs]) reached.add(needed);
  return reached;
}

/** For each output, the latest record of each step that produced it. Used for results whose inputs were not noted. */
function latestProducers(store: Store): Map<Sha256, Map<string, BuildRecord>> {
  const producers = new Map<Sha256, Map<string, BuildRecord>>();
  for (const record of store.records()) {
    const steps = producers.get(record.output.hash) ?? new Map<string, BuildRecord>();
    const step = JSON.stringify([record.name, record.host, record.target]);
    if (record.finishedAt >= (steps.get(step)?.finishedAt ?? "")) steps.set(step, record);
    producers.set(record.output.hash, steps);
  }
  return producers;
}
