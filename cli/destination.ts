import { accessSync, constants, existsSync, lstatSync, mkdirSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { errorCode, errorMessage, UsageError, unlessMissing } from "../store/errors.js";
import { randomName } from "../store/files.js";

/** A path with no link in it, though its end need not exist yet. */
export function realPath(path: string): string {
  try {
    return unlessMissing(() => realpathSync.native(path)) ?? join(realPath(dirname(path)), basename(path));
  } catch (error) {
    const problem = errorCode(error) === "ELOOP" ? "its links form a loop" : errorMessage(error);
    throw new UsageError(`xt cannot use the path ${path}: ${problem}. Give another.`);
  }
}

export function occupied(path: string): boolean {
  return unlessMissing(() => lstatSync(path)) !== undefined;
}

/** Whether `path` is `directory` or lies under it. Both are real paths. */
export function isWithin(path: string, directory: string): boolean {
  return join(path, "/").startsWith(join(directory, "/"));
}

/** Refuses, before any work is done, a directory that xt could neither make nor write to. */
export function requireWritable(directory: string, store?: string): void {
  if (store !== undefined && isWithin(realPath(directory), realPath(store))) {
    throw new UsageError(`${directory} is in xt's store, which must not be changed. Choose another place.`);
  }
  let nearest = resolve(directory);
  while (!occupied(nearest)) nearest = dirname(nearest);
  if (!existsSync(`${nearest}/`)) throw new UsageError(`${nearest} is not a directory. Choose another place.`);
  try {
    accessSync(nearest, constants.W_OK | constants.X_OK);
  } catch {
    throw new UsageError(`You cannot write to ${nearest}. Fix its permissions, or choose another place.`);
  }
}

/** An unused name next to `path`, for something that is to be renamed to it once whole. */
export function partialPath(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  return join(dirname(path), `.xt-${randomName()}.partial`);
}
