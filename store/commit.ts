import { execFile } from "node:child_process";
import { chmodSync, linkSync, lutimesSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Sha256 } from "./digest.js";
import { errorCode, errorMessage, XtError } from "./errors.js";
import { flush, randomName, removeTree } from "./files.js";
import { breathe } from "./scan.js";
import type { Store } from "./store.js";
import type { Entry, FileEntry } from "./tree.js";

/** Every stored file carries this time, so that make never finds a generated file older than its source. */
export const STORE_TIME = 1;

/** Past this many entries, one flush of the file system costs less than one for each. */
const FLUSH_EACH_LIMIT = 64;

/** Turns a scanned directory on the store's file system into the object `hash`, consuming the directory. */
export async function commitTree(store: Store, directory: string, entries: Entry[], hash: Sha256): Promise<void> {
  const files = entries.filter((entry) => entry.type === "file");
  for (const [index, file] of files.entries()) {
    seal(join(directory, file.path), file.executable ? 0o555 : 0o444);
    await breathe(index);
  }
  // Other objects will trust a shared file by its name, so its bytes must be on disk before it gets one.
  await flushAll(directory, files);
  for (const [index, file] of files.entries()) {
    share(store, join(directory, file.path), file);
    await breathe(index);
  }
  const folders = entries.filter((entry) => entry.type === "directory");
  for (const { type, path } of entries) {
    if (type === "link") lutimesSync(join(directory, path), STORE_TIME, STORE_TIME);
  }
  for (const { path } of folders) seal(join(directory, path), 0o555);
  await flushAll(directory, [...folders, { path: "." }]);
  try {
    renameSync(directory, store.objectPath(hash));
  } catch (error) {
    if (!store.hasObject(hash)) throw error;
    return removeTree(directory);
  }
  // Only now: an ordinary user cannot move a read-only directory.
  seal(store.objectPath(hash), 0o555);
  flush(store.path("objects"));
}

function seal(path: string, mode: number): void {
  chmodSync(path, mode);
  lutimesSync(path, STORE_TIME, STORE_TIME);
}

async function flushAll(directory: string, entries: { path: string }[]): Promise<void> {
  if (entries.length > FLUSH_EACH_LIMIT) {
    await promisify(execFile)("sync", ["--file-system", directory], { env: { PATH: "/usr/bin:/bin" } }).catch(
      (error: unknown) => {
        throw new XtError(
          `the files could not be written to disk (${errorMessage(error).trim()}). Check that it is not full.`,
        );
      },
    );
  } else {
    for (const { path } of entries) flush(join(directory, path));
  }
}

/** A file that cannot be linked (too many links, another owner, collected just now) simply stays a copy. */
function share(store: Store, path: string, file: FileEntry): void {
  const shared = store.sharedFilePath(file);
  const existing = statSync(shared, { throwIfNoEntry: false });
  try {
    if (!existing) {
      linkSync(path, shared);
      return;
    }
    // A write moves the time, so this refuses a shared file that somebody edited through a result link.
    const intact = existing.size === file.size && existing.mtimeMs === STORE_TIME * 1000;
    if (!intact || existing.ino === statSync(path).ino) return;
    const temporary = join(path, "..", `.xt-${randomName()}`);
    linkSync(shared, temporary);
    renameSync(temporary, path);
  } catch (error) {
    if (!["EEXIST", "EMLINK", "ENOENT", "EPERM", "ENOTSUP"].includes(errorCode(error) ?? "")) throw error;
  }
}
