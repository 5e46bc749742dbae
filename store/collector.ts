import { execFile } from "node:child_process";
import { chmodSync, lstatSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { isSha256, type Sha256 } from "./digest.js";
import { errorCode, unlessMissing } from "./errors.js";
import { randomName, readLink, removeTree } from "./files.js";
import { lock, tryLock } from "./lock.js";
import { COLLECTOR_LOCK, PINS_FILE, sessionLockName } from "./session.js";
import type { Area, Store } from "./store.js";

/** In `tmp/`: a session's directory, something on its way out, or a probe. xt leaves any other name alone. */
const SCRATCH_NAME = /^(trash-|case-)?[0-9a-f]{12}(-a)?$/;
const SESSION_NAME = /^[0-9a-f]{12}$/;
/** In a session's scratch directory: a link to a work area that had to lie outside the store. */
const OUTSIDE_LINK = "outside";
const OUTSIDE_NAME = /^\/(.*\/)?xt-build-\w{6}$/;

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
      const outside = outsideAreas(store, path);
      renameSync(path, target);
      trash.push(...outside, target);
    });
  const lockPath = store.path("locks", COLLECTOR_LOCK);
  if (lstatSync(lockPath, { throwIfNoEntry: false })?.isDirectory()) discard(lockPath);
  const held = await lock(lockPath);
  try {
    return await work({ ...(await readActivity(store)), discard });
  } finally {
    held.release();
    for (const path of trash) await destroy(path);
  }
}

async function readActivity(store: Store): Promise<Activity> {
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

/** The work areas outside the store that belong to a session's directory, a failed build or a failed audit. */
export function outsideAreas(store: Store, path: string): string[] {
  const isIn = (area: Area) => dirname(path) === store.path(area);
  const links = [
    ...(isIn("failed") ? [path] : []),
    ...(isIn("audits") ? [join(path, "work")] : []),
    ...(isIn("tmp") && SESSION_NAME.test(basename(path)) ? outsideLinks(path) : []),
  ];
  return links.flatMap((link) => readLink(link) ?? []).filter((target) => OUTSIDE_NAME.test(target));
}

function outsideLinks(session: string): string[] {
  const within = (directory: string) =>
    (unlessMissing(() => readdirSync(directory, { withFileTypes: true })) ?? [])
      .filter((entry) => entry.isDirectory() && SESSION_NAME.test(entry.name))
      .map(({ name }) => join(directory, name));
  // An audit builds in a store of its own, within its session.
  return within(session).flatMap((scratch) => [
    join(scratch, OUTSIDE_LINK),
    ...within(join(scratch, "tmp")).flatMap(outsideLinks),
  ]);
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
