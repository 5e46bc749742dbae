import { execFile } from "node:child_process";
import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { isSha256, type Sha256 } from "./digest.js";
import { errorCode, unlessMissing } from "./errors.js";
import { randomName, readLink, removeTree } from "./files.js";
import { lock, tryLock } from "./lock.js";
import { COLLECTOR_LOCK, PINS_FILE, sessionLockName } from "./session.js";
import { Store } from "./store.js";

/** In `tmp/`: a session's directory, something on its way out, or a probe. xt leaves any other name alone. */
const SCRATCH_NAME = /^(trash-|case-)?[0-9a-f]{12}(-a)?$/;
/** In a session's scratch directory: a link to a work area that had to lie outside the store. */
const OUTSIDE_LINK = "outside";
const OUTSIDE_NAME = /^xt-build-\w{6}$/;

/** Who is using a store. While the collector's lock is held, nobody can start to use more of it. */
export interface Activity {
  /** How many sessions are open. */
  running: number;
  pinned: Set<Sha256>;
  /** The directories of sessions whose process is gone. */
  abandoned: string[];
}

/** What may be done to a store under the collector's lock. */
export interface Collector extends Activity {
  /** Takes a path out of the store at once. Its files are deleted after the lock is released. */
  discard(path: string): void;
}

/** Runs `work` as the store's only collector. It makes no directory and writes no byte, so it works on a full disk. */
export async function withCollector<T>(store: Store, work: (collector: Collector) => Promise<T>): Promise<T> {
  store.create();
  const trash: string[] = [];
  const discard = (path: string) =>
    unlessMissing(() => {
      const target = store.path("tmp", `trash-${randomName()}`);
      const stats = lstatSync(path);
      if (stats.isFile()) return removeTree(path);
      // An ordinary user cannot move a read-only directory.
      if (stats.isDirectory()) chmodSync(path, 0o755);
      renameSync(path, target);
      trash.push(target);
    });
  const lockPath = store.path("locks", COLLECTOR_LOCK);
  if (lstatSync(lockPath, { throwIfNoEntry: false })?.isDirectory()) discard(lockPath);
  const held = await lock(lockPath);
  try {
    return await work({ ...(await readActivity(store)), discard });
  } finally {
    held.release();
    for (const path of trash) for (const part of [...outsideAreas(path), path]) await destroy(part);
  }
}

export async function readActivity(store: Store): Promise<Activity> {
  const activity: Activity = { running: 0, pinned: new Set(), abandoned: [] };
  for (const name of store.list("tmp").filter((name) => SCRATCH_NAME.test(name))) {
    if (await isHeld(store.path("locks", sessionLockName(name)))) {
      activity.running++;
      const pins = unlessMissing(() => readFileSync(store.path("tmp", name, PINS_FILE), "utf8")) ?? "";
      for (const hash of pins.split("\n").filter(isSha256)) activity.pinned.add(hash);
    } else {
      activity.abandoned.push(store.path("tmp", name));
    }
  }
  return activity;
}

/** Whether a process holds a lock. Asking removes the file of one that nobody holds. */
export async function isHeld(path: string): Promise<boolean> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const held = await tryLock(path);
  held?.release();
  return held === undefined;
}

/** The work areas outside the store that belong to a session's directory, or to a kept build. */
export function outsideAreas(path: string): string[] {
  const target = readLink(path);
  if (target !== undefined) return OUTSIDE_NAME.test(basename(target)) ? [target] : [];
  return (unlessMissing(() => readdirSync(path)) ?? []).flatMap((name) => {
    const scratch = join(path, name);
    if (name === "work" && readLink(scratch) !== undefined) return outsideAreas(scratch);
    if (!SCRATCH_NAME.test(name) || readLink(scratch) !== undefined) return [];
    if (readLink(join(scratch, OUTSIDE_LINK)) !== undefined) return outsideAreas(join(scratch, OUTSIDE_LINK));
    // An audit builds in a store of its own, within its session.
    if (!existsSync(join(scratch, "format"))) return [];
    const inner = Store.open(scratch);
    return inner.list("tmp").flatMap((id) => outsideAreas(inner.path("tmp", id)));
  });
}

async function destroy(path: string): Promise<void> {
  try {
    removeTree(path);
  } catch (error) {
    // A dying build was still writing there, or the tree is deeper than a path can be long.
    if (errorCode(error) !== "ENOTEMPTY" && errorCode(error) !== "ENAMETOOLONG") throw error;
    await promisify(execFile)("rm", ["-rf", "--", path], { env: { PATH: "/usr/bin:/bin" } });
  }
}
