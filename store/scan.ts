import { isUtf8 } from "node:buffer";
import { chmodSync, lstatSync, readdirSync, readlinkSync, type Stats } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { XtError } from "../common/errors.js";
import { hashFile } from "./digest.js";
import type { Entry } from "./tree.js";

/** GCC's sources, the largest tree in real use, are about 1 GiB in 140,000 entries. */
export const MAX_TREE_BYTES = 32 * 2 ** 30;
export const MAX_TREE_ENTRIES = 1_000_000;
/** Linux allows a path 4,096 bytes. The rest is for the place of the store, or of a copy. */
export const MAX_PATH_BYTES = 3072;

export interface WalkOptions {
  skip?: (path: string) => boolean;
  /** Makes readable whatever a build left unreadable. Only for trees that xt owns. */
  forceAccess?: boolean;
}

/** Yields everything under a directory, parents first, without following links. */
export function* walk(root: string, options: WalkOptions = {}, folder = ""): Generator<[path: string, stats: Stats]> {
  if (options.forceAccess) chmodSync(join(root, folder), 0o755);
  // Names are read as latin1 strings, because a Buffer for each of a million names takes hundreds of megabytes.
  for (const raw of readdirSync(join(root, folder), "latin1")) {
    const bytes = /[\x80-\xff]/.test(raw) ? Buffer.from(raw, "latin1") : undefined;
    const name = bytes?.toString() ?? raw;
    const path = folder === "" ? name : `${folder}/${name}`;
    if (bytes && !isUtf8(bytes)) {
      throw new XtError(`The name ${JSON.stringify(path)} is not valid UTF-8, so it cannot be stored. Rename it.`);
    }
    if (options.skip?.(path)) continue;
    const stats = lstatSync(join(root, path));
    if (options.forceAccess && stats.isFile() && !(stats.mode & 0o400)) chmodSync(join(root, path), stats.mode | 0o400);
    yield [path, stats];
    if (stats.isDirectory()) yield* walk(root, options, path);
  }
}

/** Lists and hashes everything under a directory, parents first. A tree past the limits is refused before it is read. */
export async function scanTree(root: string, options: WalkOptions = {}): Promise<Entry[]> {
  let bytes = 0;
  let count = 0;
  for (const [path, stats] of walk(root, options)) {
    if (stats.isFile()) bytes += stats.size;
    if (bytes > MAX_TREE_BYTES) throw tooLarge(path, `${MAX_TREE_BYTES / 2 ** 30} GiB`);
    if (++count > MAX_TREE_ENTRIES) throw tooLarge(path, `${MAX_TREE_ENTRIES} entries`);
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) {
      throw new XtError(
        `${path.slice(0, 60)}… is a path of more than ${MAX_PATH_BYTES} bytes, the longest that xt stores. Shorten it.`,
      );
    }
    await breathe(count);
  }
  return describeTree(root, options);
}

/** As `scanTree`, with no limits, for a tree that is stored already. */
export async function describeTree(root: string, options: WalkOptions = {}): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const [path, stats] of walk(root, options))
    await breathe(entries.push(await describe(join(root, path), path, stats)));
  return entries;
}

function tooLarge(path: string, limit: string): XtError {
  return new XtError(
    `${path} takes the tree past ${limit}, the most that xt stores as one. Remove files, or split it.`,
  );
}

/** Describes `file` as the entry at `path` in a tree. */
export async function describe(file: string, path: string, stats: Stats): Promise<Entry> {
  if (stats.isDirectory()) return { type: "directory", path };
  if (stats.isSymbolicLink()) {
    const target = readlinkSync(file, "buffer");
    if (isUtf8(target)) return { type: "link", path, target: target.toString() };
    throw new XtError(`${path} links to a name that is not valid UTF-8, so it cannot be stored. Rename that.`);
  }
  if (!stats.isFile()) {
    throw new XtError(
      `${path} is a device, socket or pipe. Only files, directories and links can be stored: remove it.`,
    );
  }
  const { size, mode } = stats;
  if (size > MAX_TREE_BYTES) throw tooLarge(path, `${MAX_TREE_BYTES / 2 ** 30} GiB`);
  return { type: "file", path, hash: await hashFile(file, size), size, executable: (mode & 0o100) !== 0 };
}

/**
 * Yields to the event loop on every 256th call, so that signals and other builds are served during long synchronous
 * work.
 */
export async function breathe(count: number): Promise<void> {
  if (count % 256 === 255) await setImmediate();
}
