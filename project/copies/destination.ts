import { accessSync, constants, existsSync, lstatSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { bestEffort, errorCode, errorMessage, UsageError, unlessMissing, XtError } from "../../common/errors.js";
import { isWithin } from "../../common/paths.js";
import { isSha256, type Sha256 } from "../../store/digest.js";
import { readLink } from "../../store/files.js";

/** The most symbolic links that Linux follows in one path. */
export const MAX_LINKS = 40;

const FULL = "Its disk is full. Free some space there, or choose another place.";
const CLOSED = "Fix its permissions, or choose another place.";
const REMEDIES: Record<string, string> = {
  ENOSPC: FULL,
  EDQUOT: FULL,
  EROFS: "Its file system is read-only. Choose another place.",
  EACCES: CLOSED,
  EPERM: "Its permissions or its file system do not allow that. Choose another place.",
  EFBIG: "Its file system, or `ulimit -f`, allows no file so large. Choose another place, or raise the limit.",
  EBUSY: "Something is mounted there. Unmount it, or choose another place.",
};

/** Resolves the links in a path whose last parts need not exist yet. */
export function realPath(path: string): string {
  const existing = (place: string) => unlessMissing(() => realpathSync.native(place));
  try {
    const whole = existing(path);
    if (whole !== undefined) return whole;
    // After "missing/..", the path can lead to something that exists again.
    const joined = join(realPath(dirname(path)), basename(path));
    return existing(joined) ?? joined;
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const problem = errorCode(error) === "ELOOP" ? "its links form a loop" : errorMessage(error);
    throw new UsageError(`xt cannot use the path ${path}: ${problem}. Give another.`);
  }
}

export function occupied(path: string): boolean {
  return unlessMissing(() => lstatSync(path)) !== undefined;
}

function ancestry(path: string): string[] {
  return path === dirname(path) ? [path] : [path, ...ancestry(dirname(path))];
}

/** The store object that contains a real path, in any store. */
export function objectAround(path: string): { root: string; hash: Sha256 } | undefined {
  for (const root of ancestry(path)) {
    const hash = basename(root);
    if (isSha256(hash) && basename(dirname(root)) === "objects" && existsSync(join(root, "../../format")))
      return { root, hash };
  }
  return undefined;
}

/** Refuses a path that leads into a store, by whatever links and mounts. */
export function requireOutsideStore(path: string, store: string): void {
  const home = bestEffort(() => statSync(store));
  const isHome = (place: string) => {
    const stats = bestEffort(() => statSync(place));
    return stats !== undefined && stats.ino === home?.ino && stats.dev === home.dev;
  };
  // Both forms are checked, because the kernel resolves ".." after following links and Node's `resolve` does so before.
  for (const place of [path, resolve(path)].map(writtenPlace)) {
    if (isWithin(place, realPath(store)) || ancestry(place).some(isHome) || objectAround(place))
      throw new UsageError(`${path} is in xt's store, which must not be changed. Choose another place.`);
  }
}

/** The path that a write would really go to. Writing through a dangling link creates the link's target. */
function writtenPlace(path: string): string {
  let place = realPath(path);
  for (let links = 0; links < MAX_LINKS; links++) {
    const target = bestEffort(() => readLink(place));
    if (target === undefined) break;
    place = realPath(isAbsolute(target) ? target : `${dirname(place)}/${target}`);
  }
  return place;
}

/** Refuses, before any work is done, a directory that xt could neither make nor write to. */
export function requireWritable(directory: string, store?: string): void {
  if (store !== undefined) requireOutsideStore(directory, store);
  let nearest = resolve(directory);
  while (!occupied(nearest)) nearest = dirname(nearest);
  if (!existsSync(`${nearest}/`)) throw new UsageError(`${nearest} is not a directory. Choose another place.`);
  try {
    accessSync(nearest, constants.W_OK | constants.X_OK);
  } catch (error) {
    throw new UsageError(`You cannot write to ${nearest}. ${REMEDIES[errorCode(error) ?? ""] ?? CLOSED}`);
  }
}

/** Rewrites an error from writing to a destination, so that its remedy is about that place and not about the store. */
export function blameDestination(destination: string, error: unknown): unknown {
  const remedy = REMEDIES[errorCode(error) ?? ""];
  return remedy === undefined
    ? error
    : new XtError(`Could not write ${destination}: ${errorMessage(error)}\n${remedy}`);
}

/** The remedy to append to the error output of a program that was writing to a destination. */
export function remedyForComplaint(stderr: string): string {
  return /No space left|quota exceeded/i.test(stderr) ? `\n${FULL}` : "";
}
