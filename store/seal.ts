import { createHash } from "node:crypto";
import { chmodSync, lstatSync, lutimesSync, readlinkSync, type Stats, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { bestEffort, errorCode, XtError } from "../common/errors.js";
import { hashFile, type Sha256 } from "./digest.js";
import { readJson } from "./files.js";
import { breathe, describeTree, walk } from "./scan.js";
import type { Store } from "./store.js";
import { type Entry, encodeTree } from "./tree.js";

/** Every stored file carries this time, so that make never finds a generated file older than its source. */
export const STORE_TIME = 1;

/** Errors which mean that a stored file is damaged, as opposed to a problem with this process or its permissions. */
const SIGNS_OF_DAMAGE = ["EIO", "EBADMSG", "EUCLEAN", "ENOENT", "ENOTDIR", "EISDIR", "ELOOP", "ENAMETOOLONG"];

/** A seal records an object's metadata when its digest was last verified, so that a later check need not hash it. */
const sealSchema = z.object({
  /** A hash of each entry's path, mode, time, and size and inode or target. */
  listing: z.string(),
  /** The latest change time of its files, which no program can set back. */
  changedAt: z.number(),
});

export function isSignOfDamage(error: unknown): boolean {
  return error instanceof XtError || SIGNS_OF_DAMAGE.includes(errorCode(error) ?? "");
}

export function storedMode(entry: Entry): number {
  return entry.type === "file" && !entry.executable ? 0o444 : 0o555;
}

export function hasStoredMetadata(stats: Stats, entry: Entry): boolean {
  return stats.mtimeMs === STORE_TIME * 1000 && (entry.type === "link" || (stats.mode & 0o7777) === storedMode(entry));
}

export function setStoredMetadata(path: string, entry: Entry): void {
  if (entry.type !== "link") chmodSync(path, storedMode(entry));
  lutimesSync(path, STORE_TIME, STORE_TIME);
}

export const TOP: Entry = { type: "directory", path: "." };

/** The entries of an object, if they still have its digest. It reads every byte. */
export async function intactEntries(root: string, hash: Sha256): Promise<Entry[] | undefined> {
  try {
    if (!lstatSync(root).isDirectory()) return undefined;
    const entries = await describeTree(root);
    return encodeTree(entries).root.hash === hash ? entries : undefined;
  } catch (error) {
    if (isSignOfDamage(error) || errorCode(error) === "EACCES") return undefined;
    throw error;
  }
}

/** Restores an intact object's modes and times, and writes a new seal. */
export async function reseal(store: Store, hash: Sha256, entries: readonly Entry[]): Promise<void> {
  for (const [index, entry] of [...entries, TOP].entries()) {
    const path = join(store.objectPath(hash), entry.path);
    if (!hasStoredMetadata(lstatSync(path), entry)) setStoredMetadata(path, entry);
    await breathe(index);
  }
  await writeSeal(store, hash);
}

export async function writeSeal(store: Store, hash: Sha256): Promise<void> {
  const { listing, changedAt } = await statTree(store.objectPath(hash), Number.POSITIVE_INFINITY);
  save(store, hash, { listing, changedAt });
}

/** Whether an object is as it was sealed. It reads only the files whose inodes have changed since. */
export async function isSealed(store: Store, hash: Sha256): Promise<boolean> {
  const seal = readJson(store.path("seals", hash), sealSchema);
  if (!seal) return false;
  try {
    const { listing, changedAt, touched } = await statTree(store.objectPath(hash), seal.changedAt);
    if (listing !== seal.listing) return false;
    // Adding a hard link also changes a file's ctime. The file is intact if it is still the shared file for its hash.
    for (const [index, { path, size, mode, ino }] of touched.entries()) {
      const shared = store.sharedFilePath({ hash: await hashFile(path, size), executable: (mode & 0o100) !== 0 });
      if (lstatSync(shared).ino !== ino) return false;
      await breathe(index);
    }
    if (touched.length > 0) save(store, hash, { listing, changedAt });
    return true;
  } catch (error) {
    if (isSignOfDamage(error) || errorCode(error) === "EACCES") return false;
    throw error;
  }
}

async function statTree(root: string, since: number) {
  const top = lstatSync(root);
  const listing = createHash("sha256").update(`${top.mode} ${top.mtimeMs}\0`);
  const touched: { path: string; size: number; mode: number; ino: number }[] = [];
  let changedAt = 0;
  let count = 0;
  for (const [name, stats] of walk(root)) {
    const { size, mode, ino, mtimeMs, ctimeMs } = stats;
    const path = `${root}/${name}`;
    const detail = stats.isFile() ? `${size} ${ino}` : stats.isSymbolicLink() ? readlinkSync(path) : "";
    listing.update(`${name}\0${mode} ${mtimeMs} ${detail}\0`);
    if (stats.isFile()) {
      changedAt = Math.max(changedAt, ctimeMs);
      if (ctimeMs > since) touched.push({ path, size, mode, ino });
    }
    await breathe(count++);
  }
  return { listing: listing.digest("hex"), changedAt, touched };
}

/** A seal only saves time. If it is missing or half written, the object is hashed again. */
function save(store: Store, hash: Sha256, seal: z.infer<typeof sealSchema>): void {
  const path = store.path("seals", hash);
  bestEffort(() => writeFileSync(path, JSON.stringify(seal)));
  store.group()?.grant(path);
}
