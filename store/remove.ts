import { randomBytes } from "node:crypto";
import { chmodSync, lstatSync, readdirSync, renameSync, rmdirSync, unlinkSync } from "node:fs";
import { unlessMissing, XtError } from "../common/errors.js";
import { mountsUnder } from "./mounts.js";

/** Leaves room for one more name within the 4,096 bytes that Linux allows a path. */
const DEEPEST_BYTES = 3800;

export function mountRefusal(mount: string): XtError {
  return new XtError(`${mount} is a mount point, and xt deletes nothing across one. Unmount it first.`);
}

/**
 * Removes a file or a tree of any depth, including read-only directories. It never enters a mount. If a part cannot be
 * removed, it removes the rest and then throws.
 */
export function removeTree(path: string | Buffer): void {
  const top = unlessMissing(() => lstatSync(path));
  if (!top?.isDirectory()) {
    if (top) unlessMissing(() => unlinkSync(path));
    return;
  }

  // File names need not be UTF-8, so paths here are latin1 strings with one character for each byte.
  const root = Buffer.from(path).toString("latin1").replace(/\/+$/, "");
  const bytesOf = (inner: string) => Buffer.from(root + inner, "latin1");
  const mounts = mountsUnder(path);
  const errors: unknown[] = [];
  const hoisted: string[] = [];

  const remove = (inner: string): void => {
    const place = bytesOf(inner);
    try {
      unlessMissing(() => {
        const stats = lstatSync(place);
        if (!stats.isDirectory()) return unlinkSync(place);
        if (mounts.includes(inner) || stats.dev !== top.dev) throw mountRefusal(place.toString());
        if ((stats.mode & 0o700) !== 0o700) chmodSync(place, 0o700);
        const isTooDeep = place.length > DEEPEST_BYTES && inner.lastIndexOf("/") > 0;
        if (isTooDeep && !mounts.some((mount) => mount.startsWith(`${inner}/`))) {
          const nearer = `/${randomBytes(6).toString("hex")}`;
          renameSync(place, bytesOf(nearer));
          return void hoisted.push(nearer);
        }
        for (const name of readdirSync(place, "latin1")) remove(`${inner}/${name}`);
        if (inner === "") for (const nearer of hoisted) remove(nearer);
        rmdirSync(place);
      });
    } catch (error) {
      if (errors.length === 0) errors.push(error);
    }
  };
  remove("");
  if (errors.length > 0) throw errors[0];
}
