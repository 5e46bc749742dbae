import { chmodSync, lstatSync, readdirSync, readlinkSync, type Stats } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { hashFile } from "./digest.js";
import { XtError } from "./errors.js";
import type { Entry } from "./tree.js";

export interface WalkOptions {
  skip?: (path: string) => boolean;
  /** Makes readable whatever a build left unreadable. Only for trees that xt owns. */
  forceAccess?: boolean;
}

/** Yields everything under a directory, parents first, without following links. */
export function* walk(root: string, options: WalkOptions = {}, folder = ""): Generator<[path: string, stats: Stats]> {
  if (options.forceAccess) chmodSync(join(root, folder), 0o755);
  for (const bytes of readdirSync(join(root, folder), "buffer")) {
    const name = bytes.toString();
    const path = folder === "" ? name : `${folder}/${name}`;
    if (!bytes.equals(Buffer.from(name))) {
      throw new XtError(`The name ${JSON.stringify(path)} is not valid UTF-8, so it cannot be stored. Rename it.`);
    }
    if (options.skip?.(path)) continue;
    const stats = lstatSync(join(root, path));
    if (options.forceAccess && stats.isFile() && !(stats.mode & 0o400)) chmodSync(join(root, path), stats.mode | 0o400);
    yield [path, stats];
    if (stats.isDirectory()) yield* walk(root, options, path);
  }
}

/** Lists and hashes everything under a directory, parents first. */
export async function scanTree(root: string, options: WalkOptions = {}): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const [path, stats] of walk(root, options)) {
    entries.push(await describe(join(root, path), path, stats));
    await breathe(entries.length);
  }
  return entries;
}

/** The entry that `file` makes when it stands at `path` in a tree. */
export async function describe(file: string, path: string, stats: Stats): Promise<Entry> {
  if (stats.isDirectory()) return { type: "directory", path };
  if (stats.isSymbolicLink()) return { type: "link", path, target: readlinkSync(file) };
  if (!stats.isFile()) {
    throw new XtError(
      `${path} is a device, socket or pipe. Only files, directories and links can be stored: remove it.`,
    );
  }
  const { size, mode } = stats;
  return { type: "file", path, hash: await hashFile(file, size), size, executable: (mode & 0o100) !== 0 };
}

/** Lets signals and other builds through during a long run of synchronous file calls. */
export async function breathe(count: number): Promise<void> {
  if (count % 256 === 255) await setImmediate();
}
