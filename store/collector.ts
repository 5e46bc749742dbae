import { chmodSync, lstatSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { bestEffort, errorCode, errorMessage, isDiskFull, unlessMissing, XtError } from "../common/errors.js";
import { isSha256, type Sha256 } from "./digest.js";
import { randomName, readLink, removeTree } from "./files.js";
import { type Lock, tryLock, type WaitOptions } from "./lock.js";
import { firstMountUnder } from "./mounts.js";
import { isOwn, OUTSIDE_PATH, SESSION_NAME } from "./names.js";
import { mountRefusal } from "./remove.js";
import { COLLECTOR_LOCK, lockCollector, PINS_FILE, sessionLockName } from "./session.js";
import type { Area, Store } from "./store.js";

/** In a session's scratch directory: a link to a work area that had to lie outside the store. */
const OUTSIDE_LINK = "outside";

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

/** Runs `work` as the store's only collector. `stuck` says why, for each discarded path that could not all be removed. */
export async function withCollector<T>(
  store: Store,
  options: WaitOptions,
  work: (collector: Collector) => Promise<T>,
): Promise<{ result: T; stuck: Map<string, string> }> {
  const trash: { from: string; path: string }[] = [];
  const stuck = new Map<string, string>();
  const discard = (from: string) => {
    try {
      for (const path of unlessMissing(() => moveToTrash(store, from)) ?? []) trash.push({ from, path });
    } catch (error) {
      stuck.set(from, errorMessage(error));
    }
  };
  bestEffort(() => store.create());
  const lockPath = store.path("locks", COLLECTOR_LOCK);
  if (lstatSync(lockPath, { throwIfNoEntry: false })?.isDirectory()) discard(lockPath);
  const held = await lockOnFullDisk(store, options);
  const result = await readActivity(store)
    .then((activity) => work({ ...activity, discard }))
    .finally(() => held.release());
  for (const { from, path } of trash) {
    await setImmediate();
    options.signal?.throwIfAborted();
    await destroy(path).catch((error: unknown) => stuck.set(from, errorMessage(error)));
  }
  return { result, stuck };
}

/** The lock is an empty file, which needs an inode. Where there is none, files that xt can do without make room. */
async function lockOnFullDisk(store: Store, options: WaitOptions): Promise<Lock> {
  const spare = expendableFiles(store);
  for (;;) {
    try {
      return await lockCollector(store, options);
    } catch (error) {
      const path = isDiskFull(error) ? spare.next().value : undefined;
      if (path !== undefined) bestEffort(() => removeTree(path));
      else if (!isDiskFull(error)) throw error;
      else throw new XtError(`The disk of ${store.root} has no room for even an empty file. Delete any file on it.`);
    }
  }
}

function* expendableFiles(store: Store): Generator<string, undefined> {
  yield* store.ownPaths("seals");
  for (const topic of store.ownPaths("cache")) {
    const memos = (bestEffort(() => readdirSync(topic)) ?? []).filter((name) => /^[0-9a-f]{64}\.json$/.test(name));
    yield* memos.map((name) => join(topic, name));
  }
  yield* store.ownPaths("latest");
  yield* store.ownPaths("logs");
}

/** Gives what is then left to delete. */
function moveToTrash(store: Store, path: string): string[] {
  const stats = lstatSync(path);
  const outside = outsideAreas(store, path);
  if (!stats.isDirectory()) {
    removeTree(path);
    return outside;
  }
  const mount = firstMountUnder(path);
  if (mount !== undefined) throw mountRefusal(mount);
  // An ordinary user cannot move a read-only directory.
  if (!(stats.mode & 0o200)) chmodSync(path, 0o755);
  const target = store.path("tmp", `trash-${randomName()}`);
  try {
    renameSync(path, target);
    return [...outside, target];
  } catch (error) {
    // Even a new name can need a block, and a layered file system cannot move a directory of a lower layer.
    if (!isDiskFull(error) && errorCode(error) !== "EXDEV") throw error;
    removeTree(path);
    return outside;
  }
}

export async function readActivity(store: Store): Promise<Activity> {
  const activity: Activity = { running: 0, pinned: new Set(), abandoned: [] };
  for (const name of store.list("tmp")) {
    if (SESSION_NAME.test(name) && (await isHeld(store.path("locks", sessionLockName(name))))) {
      activity.running++;
      for (const hash of readPins(store, name).filter(isSha256)) activity.pinned.add(hash);
    } else if (isOwn(store.root, "tmp", name)) {
      activity.abandoned.push(store.path("tmp", name));
    }
  }
  return activity;
}

/** Pins that cannot be read may be on anything. */
function readPins(store: Store, id: string): string[] {
  try {
    return unlessMissing(() => readFileSync(store.path("tmp", id, PINS_FILE), "utf8"))?.split("\n") ?? [];
  } catch {
    return store.list("objects");
  }
}

/** Whether a process holds a lock, or may. Asking removes the file of one that nobody holds. */
export async function isHeld(path: string): Promise<boolean> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const held = await tryLock(path).catch((error: unknown) => {
    if (errorCode(error) === undefined) throw error;
  });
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
  return links.flatMap((link) => bestEffort(() => readLink(link)) ?? []).filter((target) => OUTSIDE_PATH.test(target));
}

function outsideLinks(session: string): string[] {
  const within = (directory: string) =>
    (bestEffort(() => readdirSync(directory, { withFileTypes: true })) ?? [])
      .filter((entry) => entry.isDirectory() && SESSION_NAME.test(entry.name))
      .map(({ name }) => join(directory, name));
  // An audit builds in a store of its own, within its session.
  return within(session).flatMap((scratch) => [
    join(scratch, OUTSIDE_LINK),
    ...within(join(scratch, "tmp")).flatMap(outsideLinks),
  ]);
}

/** Removes a tree that the children of a killed process may go on writing to for a moment. */
export async function destroy(path: string, tries = 5): Promise<void> {
  try {
    removeTree(path);
  } catch (error) {
    if (errorCode(error) !== "ENOTEMPTY" || tries === 1) throw error;
    await sleep(100);
    await destroy(path, tries - 1);
  }
}
