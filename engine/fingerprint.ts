import { lstatSync, type Stats } from "node:fs";
import xxhash from "xxhash-wasm";
import * as z from "zod/mini";
import { type Sha256, sha256 } from "../store/digest.js";
import { writeAtomically } from "../store/files.js";
import type { Store } from "../store/store.js";

let hasher: ReturnType<typeof xxhash> | undefined;

function stamp(path: string, stats: Stats | undefined): string {
  return `${path}\0${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}\0`;
}

async function hashStamps(stamps: string[]): Promise<string> {
  hasher ??= xxhash();
  return (await hasher).h64ToString(stamps.join(""));
}

/** A cheap value that changes when any of some files does. It only decides whether to hash them again. */
export function fingerprint(files: Iterable<[path: string, stats: Stats | undefined]>): Promise<string> {
  return hashStamps(Array.from(files, ([path, stats]) => stamp(path, stats)));
}

/** `seen` holds what earlier calls found, for lists that have many files in common. */
export function fingerprintPaths(paths: readonly string[], seen = new Map<string, string>()): Promise<string> {
  const look = (path: string) => {
    const found = stamp(path, lstatSync(path, { throwIfNoEntry: false }));
    seen.set(path, found);
    return found;
  };
  return hashStamps(paths.map((path) => seen.get(path) ?? look(path)));
}

/** `z.array` checks each item by a schema, which is slow for thousands. */
export const textsSchema = z.custom<string[]>(
  (value) => Array.isArray(value) && value.every((item) => typeof item === "string"),
);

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
