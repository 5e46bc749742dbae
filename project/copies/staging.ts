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
 * Gives `work` a new, hidden directory in `parent`, from which to rename what it makes into place. The directory is
 * locked while it is in use, so those that killed commands left can be told apart, and they are cleared first.
 * `work` also learns whether another command is at work in `parent`.
 */
export async function withStaging<T>(
  caller: Caller,
  parent: string,
  destination: string,
  work: (staging: string, hasCompany: boolean) => Promise<T>,
): Promise<T> {
  try {
    mkdirSync(parent, { recursive: true });
    // On a full disk, the room for a new one has to come from the old ones.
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

/** On a file system with no locks, xt goes on without. */
function claim(path: string): Promise<Lock | undefined> {
  return tryLockExisting(path).catch(() => ({ release() {} }));
}

/** Says whether any is left that is in use. */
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

/** An ordinary user cannot move a read-only directory to another parent. */
export function moveDirectory(from: string, to: string): void {
  const stats = lstatSync(from);
  const isReadOnly = stats.isDirectory() && !(stats.mode & 0o200);
  if (isReadOnly) chmodSync(from, stats.mode | 0o200);
  renameSync(from, to);
  if (isReadOnly) chmodSync(to, stats.mode);
}
