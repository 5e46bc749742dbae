import { chmodSync, lstatSync, mkdirSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { bestEffort, errorMessage, XtError } from "../../common/errors.js";
import { destroy } from "../../store/collector.js";
import { randomName } from "../../store/files.js";
import { type Lock, tryLockExisting } from "../../store/lock.js";
import type { Caller } from "../caller.js";
import { blameDestination } from "./destination.js";

export function isStagingName(name: string): boolean {
  return /^\.xt-[0-9a-f]{12}\.partial$/.test(name);
}

/**
 * Gives `work` a new hidden directory in `parent`, where it prepares files before renaming them into place. The
 * directory is locked while in use, so unlocked ones were left by killed commands and are removed first. `isContended`
 * tells `work` that another command is staging in `parent`.
 */
export async function withStaging<T>(
  caller: Caller,
  parent: string,
  destination: string,
  work: (staging: string, isContended: boolean) => Promise<T>,
): Promise<T> {
  try {
    mkdirSync(parent, { recursive: true });
    // If the disk is full, removing abandoned directories may make room.
    const { path, held } = await create(parent).catch(() => clearAbandoned(caller, parent).then(() => create(parent)));
    try {
      return await work(path, await clearAbandoned(caller, parent, path));
    } finally {
      await clear(caller, path);
      held.release();
    }
  } catch (error) {
    throw blameDestination(destination, error);
  }
}

async function create(parent: string, tries = 5): Promise<{ path: string; held: Lock }> {
  const path = join(parent, `.xt-${randomName()}.partial`);
  mkdirSync(path);
  const held = await claim(path);
  if (held) return { path, held };
  // Another command took it for abandoned before it was locked.
  if (tries > 1) return create(parent, tries - 1);
  throw new XtError(`xt cannot open the directories that it makes in ${parent}. Check the umask.`);
}

/** Locks a staging directory. On a file system without locks, this pretends to succeed. */
function claim(path: string): Promise<Lock | undefined> {
  return tryLockExisting(path).catch(() => ({ release() {} }));
}

/** Removes abandoned staging directories, and returns whether another one is still in use. */
async function clearAbandoned(caller: Caller, parent: string, own?: string): Promise<boolean> {
  let isAnyInUse = false;
  for (const name of (bestEffort(() => readdirSync(parent)) ?? []).filter(isStagingName)) {
    const path = join(parent, name);
    if (path === own) continue;
    const held = await claim(path);
    if (held) await clear(caller, path).finally(() => held.release());
    else isAnyInUse = true;
  }
  return isAnyInUse;
}

function clear(caller: Caller, path: string): Promise<void> {
  return destroy(path).catch((error: unknown) =>
    caller.tell("warning", `could not remove ${path}: ${errorMessage(error)}`),
  );
}

/** A read-only directory is made writable for the move, since only root could move it to another parent otherwise. */
export function moveDirectory(from: string, to: string): void {
  const stats = lstatSync(from);
  const isReadOnly = stats.isDirectory() && !(stats.mode & 0o200);
  if (isReadOnly) chmodSync(from, stats.mode | 0o200);
  renameSync(from, to);
  if (isReadOnly) chmodSync(to, stats.mode);
}
