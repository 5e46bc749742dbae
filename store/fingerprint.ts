import { lstatSync, type Stats } from "node:fs";
import xxhash from "xxhash-wasm";
import * as z from "zod/mini";
import { type Sha256, sha256 } from "./digest.js";
import { isSettled, stampOf } from "./file-times.js";
import { writeAtomically } from "./files.js";
import type { Store } from "./store.js";

let hasher: Promise<(text: string) => string> | undefined;

async function hashStamps(stamps: string[]): Promise<string> {
  // WebAssembly reserves about 10 GB of address space, which `ulimit -v` may forbid.
  hasher ??= xxhash().then(
    ({ h64ToString }) => h64ToString,
    () => sha256,
  );
  return (await hasher)(stamps.join("\0"));
}

/**
 * A cheap hash that changes when any of the files does, provided that they have settled. It only decides whether to
 * hash their contents again. Directories' times are left out, since files outside the list also change those.
 */
export function fingerprint(files: Iterable<[path: string, stats: Stats | undefined]>): Promise<string> {
  return hashStamps(Array.from(files, ([path, stats]) => `${path}\0${stats?.isDirectory() ? "" : stampOf(stats)}`));
}

/** What `stampOf` holds, as numbers. Writing thousands of times as text was a tenth of a no-op. */
export type Stamp = readonly [ino: number, mode: number, size: number, mtime: number, ctime: number];
const NO_FILE: Stamp = [0, 0, 0, 0, 0];

/**
 * A fingerprint of the files at some paths, to compare with a later one of the same list. Take it before reading them.
 * If a file has not settled, the result is random, so it matches no later one. `seen` keeps stamps between calls whose
 * lists overlap.
 */
export function fingerprintPaths(paths: readonly string[], seen = new Map<string, Stamp>()): Sha256 {
  const now = Date.now();
  const look = (path: string): Stamp => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return NO_FILE;
    const { ino, mode, size, mtimeMs, ctimeMs } = stats;
    return [ino, mode, size, mtimeMs, isSettled(path, stats, now) ? ctimeMs : Math.random()];
  };
  const numbers = new Float64Array(paths.length * NO_FILE.length);
  paths.forEach((path, index) => {
    const stamp = seen.get(path) ?? look(path);
    seen.set(path, stamp);
    numbers.set(stamp, index * NO_FILE.length);
  });
  return sha256(new Uint8Array(numbers.buffer));
}

/** `z.array` checks each item by a schema, which is slow for thousands. */
export const textsSchema = z.custom<string[]>(
  (value) => Array.isArray(value) && value.every((item) => typeof item === "string"),
);

export function memoPath(store: Store, topic: string, subject: string): string {
  const name: Sha256 = sha256(subject);
  return store.path("cache", topic, `${name}.json`);
}

/** A memo only saves time, so a failed write to a read-only or full store is ignored. */
export function writeMemo(path: string, value: unknown): void {
  try {
    writeAtomically(path, JSON.stringify(value));
  } catch {}
}
