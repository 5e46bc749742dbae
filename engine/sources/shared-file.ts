import { spawnSync } from "node:child_process";
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  linkSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { dirname, isAbsolute } from "node:path";
import { errorCode, unlessMissing, XtError } from "../../common/errors.js";
import { randomName, readLink } from "../../store/files.js";

const WAIT_SECONDS = 60;
/** The error codes that mean xt may not change a file or directory. EBUSY comes from renaming over a mount point. */
const REFUSALS = ["EACCES", "EPERM", "EROFS", "EBUSY", "EXDEV", "EINVAL", "ENOTSUP", "ENOSYS"];

/**
 * Rewrites a JSON file that other processes may be rewriting too, and keeps its links, mode and group. `compose` runs
 * under a lock, and returns the new text, or undefined to leave the file alone.
 */
export function rewriteShared(path: string, compose: () => string | undefined): void {
  for (let isDone = false; !isDone; ) {
    const target = followLinks(path);
    const writable = unlessMissing(() => unlessRefused(() => openSync(target, "r+")));
    const fd = writable ?? unlessMissing(() => openSync(target, "r"));
    if (fd === undefined) {
      isDone = create(target, compose());
      continue;
    }
    try {
      flock(path, fd, "-x");
      const stats = fstatSync(fd);
      // The lock's last holder may have replaced the file, and a lock on the old inode excludes nobody.
      isDone = statSync(target, { throwIfNoEntry: false })?.ino === stats.ino;
      const text = isDone ? compose() : undefined;
      if (text !== undefined) write(target, text, stats, writable);
    } finally {
      closeSync(fd);
    }
  }
}

/** Runs `read` while no other process is part of the way through `rewriteShared`. */
export function betweenRewrites<T>(path: string, read: () => T): T {
  const fd = openSync(path, "r");
  try {
    flock(path, fd, "-s");
    return read();
  } finally {
    closeSync(fd);
  }
}

/** Where a path leads, even if nothing is there yet. */
function followLinks(path: string): string {
  const real = unlessMissing(() => realpathSync.native(path));
  if (real !== undefined) return real;
  const link = readLink(path);
  if (link === undefined) return path;
  // Not `join`, which would fold a ".." that follows a linked directory.
  return followLinks(isAbsolute(link) ? link : `${dirname(path)}/${link}`);
}

/** Locks the file itself, so no lock file is left behind. If the file system has no locks, xt goes on without one. */
function flock(path: string, fd: number, kind: "-x" | "-s"): void {
  const { signal } = spawnSync("flock", [kind, "3"], {
    stdio: ["ignore", "ignore", "ignore", fd],
    timeout: WAIT_SECONDS * 1000,
  });
  if (signal) throw new XtError(`Another process keeps ${path} locked. Let it finish, and run the command again.`);
}

/** Gives false if another process made the file first. */
function create(path: string, text: string | undefined): boolean {
  if (text === undefined) return true;
  try {
    const isLinked = withDraft(path, text, (draft) => succeeds(() => linkSync(draft, path)));
    // Some file systems have no hard links.
    if (!isLinked) writeFileSync(path, text, { flag: "wx" });
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
}

/** Prefers a rename, which is crash-safe. Writes in place if a rename would lose the owner or hard links. */
function write(path: string, text: string, stats: Stats, writable: number | undefined): void {
  const readOnly = Object.assign(new Error("it is read-only"), { code: "EACCES" });
  if ((stats.mode & 0o222) === 0) throw readOnly;
  const replace = (draft: string, fd: number) => {
    const keepsOwner = succeeds(() => fchownSync(fd, stats.uid, stats.gid));
    if (!keepsOwner && writable !== undefined) return false;
    // Another user's file in a shared directory can only be replaced.
    if (!keepsOwner) succeeds(() => fchownSync(fd, -1, stats.gid));
    fchmodSync(fd, stats.mode & 0o7777);
    renameSync(draft, path);
    return true;
  };
  if (stats.nlink === 1 && unlessRefused(() => withDraft(path, text, replace))) return;
  if (writable === undefined) throw readOnly;
  overwrite(writable, Buffer.from(text), stats.size);
}

/** Grows the file with spaces first, which keeps it valid JSON, so that a full disk fails before any data is lost. */
function overwrite(fd: number, bytes: Buffer, oldSize: number): void {
  const padded = Buffer.alloc(Math.max(bytes.length, oldSize), " ");
  const writeFrom = (start: number) => {
    for (let at = start; at < padded.length; ) at += writeSync(fd, padded, at, padded.length - at, at);
  };
  writeFrom(oldSize);
  bytes.copy(padded);
  writeFrom(0);
  ftruncateSync(fd, bytes.length);
  fsyncSync(fd);
}

function withDraft<T>(path: string, text: string, use: (draft: string, fd: number) => T): T {
  const draft = `${path}.${randomName()}.tmp`;
  const fd = openSync(draft, "wx");
  try {
    writeFileSync(fd, text);
    fsyncSync(fd);
    return use(draft, fd);
  } finally {
    closeSync(fd);
    rmSync(draft, { force: true });
  }
}

function unlessRefused<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (REFUSALS.includes(errorCode(error) ?? "")) return undefined;
    throw error;
  }
}

function succeeds(operation: () => void): boolean {
  const attempt = () => {
    operation();
    return true;
  };
  return unlessRefused(attempt) ?? false;
}
