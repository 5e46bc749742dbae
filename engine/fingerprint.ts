import { lstatSync, type Stats } from "node:fs";
import xxhash from "xxhash-wasm";
import { type Sha256, sha256 } from "../store/digest.js";
import { writeAtomically } from "../store/files.js";
import type { Store } from "../store/store.js";

let hasher: ReturnType<typeof xxhash> | undefined;

/** A cheap value that changes when any of some files does. It only decides whether to hash them again. */
export async function fingerprint(files: Iterable<[path: string, stats: Stats | undefined]>): Promise<string> {
  hasher ??= xxhash();
  let text = "";
  for (const [path, stats] of files)
    text += `${path}\0${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}\0`;
  return (await hasher).h64ToString(text);
}

export function fingerprintPaths(paths: readonly string[]): Promise<string> {
  return fingerprint(paths.map((path) => [path, lstatSync(path, { throwIfNoEntry: false })]));
}

export function memoPath(store: Store, topic: string, subject: string): string {
  const name: Sha256 = sha256(subject);
  return store.path("cache", topic, `${name}.json`);
}

/** A memo only saves time, so a store that is read-only or full goes without. */
export function writeMemo(path: string, value: unknown): void {
  try {
    writeAtomically(path, JSON.stringify(value));
  } catch {}
}
