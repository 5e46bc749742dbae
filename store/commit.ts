import { linkSync, lstatSync, renameSync } from "node:fs";
import { join } from "node:path";
import { bestEffort, errorCode, XtError } from "../common/errors.js";
import { hashFile, type Sha256 } from "./digest.js";
import { flush, randomName, removeTree } from "./files.js";
import { breathe } from "./scan.js";
import { hasStoredMetadata, setStoredMetadata, TOP, writeSeal } from "./seal.js";
import type { Store } from "./store.js";
import type { Entry, FileEntry } from "./tree.js";

export { STORE_TIME } from "./seal.js";

/** Past this many entries, one flush of the file system costs less than one for each. */
const FLUSH_EACH_LIMIT = 64;

/** Turns a scanned directory on the store's file system into the object `hash`, consuming the directory. */
export async function commitTree(store: Store, directory: string, entries: Entry[], hash: Sha256): Promise<void> {
  const files = entries.filter((entry) => entry.type === "file");
  for (const [index, file] of files.entries()) {
    setStoredMetadata(join(directory, file.path), file);
    await breathe(index);
  }
  // Other objects will link to a shared file, so its bytes must be on disk before it gets a shared name.
  await flushAll(store, directory, files);
  for (const [index, file] of files.entries()) {
    await share(store, join(directory, file.path), file);
    await breathe(index);
  }
  await commitLinkedTree(store, directory, entries, hash);
}

/** As `commitTree`, for a directory whose files are the store's already. */
export async function commitLinkedTree(
  store: Store,
  directory: string,
  entries: readonly Entry[],
  hash: Sha256,
): Promise<void> {
  for (const entry of entries) if (entry.type !== "file") setStoredMetadata(join(directory, entry.path), entry);
  await flushAll(store, directory, [...entries.filter((entry) => entry.type === "directory"), TOP]);
  try {
    renameSync(directory, store.objectPath(hash));
  } catch (error) {
    if (!store.hasObject(hash)) throw error;
    return removeTree(directory);
  }
  // Only now: an ordinary user cannot move a read-only directory.
  setStoredMetadata(store.objectPath(hash), TOP);
  flush(store.path("objects"));
  await writeSeal(store, hash);
}

async function flushAll(store: Store, directory: string, entries: { path: string }[]): Promise<void> {
  if (entries.length > FLUSH_EACH_LIMIT) {
    const { ok, stderr } = await store.system.run("sync", ["--file-system", directory]);
    if (!ok) throw new XtError(`the files could not be written to disk (${stderr.trim()}). Check that it is not full.`);
  } else {
    for (const { path } of entries) flush(join(directory, path));
  }
}

/** Whether the store has a shared copy of a file. One that was changed through a result link loses its shared name. */
export async function checkSharedFile(store: Store, file: FileEntry): Promise<boolean> {
  const shared = store.sharedFilePath(file);
  const stats = lstatSync(shared, { throwIfNoEntry: false });
  if (!stats) return false;
  const looksRight = stats.isFile() && stats.size === file.size && hasStoredMetadata(stats, file);
  if (looksRight && (await hashFile(shared, file.size).catch(() => undefined)) === file.hash) return true;
  bestEffort(() => removeTree(shared));
  return false;
}

/** A file that cannot be linked (too many links, another owner, collected just now) simply stays a copy. */
async function share(store: Store, path: string, file: FileEntry): Promise<void> {
  const shared = store.sharedFilePath(file);
  try {
    if (!(await checkSharedFile(store, file))) return linkSync(path, shared);
    if (lstatSync(shared).ino === lstatSync(path).ino) return;
    const temporary = join(path, "..", `.xt-${randomName()}`);
    linkSync(shared, temporary);
    renameSync(temporary, path);
  } catch (error) {
    if (!["EEXIST", "EMLINK", "ENOENT", "EPERM", "ENOTSUP"].includes(errorCode(error) ?? "")) throw error;
  }
}
