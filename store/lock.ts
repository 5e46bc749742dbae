import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, existsSync, fchmodSync, fstatSync, openSync, statSync, unlinkSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bestEffort, errorCode, XtError } from "../common/errors.js";

export interface Lock {
  release(): void;
}

export interface WaitOptions {
  /** Ends the wait. */
  signal?: AbortSignal | undefined;
  /** Called with a sentence for the user, if the wait lasts long enough to be noticed. */
  onWait?: ((message: string) => void) | undefined;
}

export interface LockOptions {
  shared?: boolean;
  signal?: AbortSignal | undefined;
}

const BUSY = 75;

/** Takes a kernel lock on a file, waiting for it. The kernel releases it if this process dies. */
export async function lock(path: string, options: LockOptions = {}): Promise<Lock> {
  const held = await acquire(path, options, []);
  if (!held) throw new XtError(`Could not lock ${path}.`);
  return held;
}

/** As `lock`, but gives undefined at once if another holds it. */
export function tryLock(path: string, options: LockOptions = {}): Promise<Lock | undefined> {
  return acquire(path, options, ["--nonblock"]);
}

async function acquire(path: string, { shared, signal }: LockOptions, flags: string[]): Promise<Lock | undefined> {
  for (;;) {
    const fd = await openLockFile(path);
    let held = false;
    try {
      if (!(await flock(path, fd, [...flags, shared ? "--shared" : "--exclusive"], signal))) return undefined;
      // The last holder removes the file, and a lock on a removed file keeps nobody out.
      held = statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(fd).ino;
    } finally {
      if (!held) closeSync(fd);
    }
    if (!held) continue;
    return {
      release() {
        if (!held) return;
        held = false;
        if (!shared) bestEffort(() => unlinkSync(path));
        closeSync(fd);
      },
    };
  }
}

/** Locks a file or directory that exists, and leaves it there. Gives undefined if another holds it, or it is gone. */
export async function tryLockExisting(path: string): Promise<Lock | undefined> {
  const fd = bestEffort(() => openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK));
  if (fd === undefined) return undefined;
  let held = false;
  try {
    held =
      (await flock(path, fd, ["--nonblock", "--exclusive"])) &&
      statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(fd).ino;
  } finally {
    if (!held) closeSync(fd);
  }
  return held ? { release: () => closeSync(fd) } : undefined;
}

/** Whoever may write to a lock's directory may take the lock, whatever the umask of the user who made its file. */
async function openLockFile(path: string, tries = 5): Promise<number> {
  try {
    const fd = openSync(path, constants.O_RDWR | constants.O_CREAT);
    bestEffort(() => fchmodSync(fd, 0o644 | (statSync(dirname(path)).mode & 0o022)));
    return fd;
  } catch (error) {
    if (errorCode(error) !== "EACCES") throw error;
    const fd = bestEffort(() => openSync(path, constants.O_RDONLY));
    if (fd !== undefined) return fd;
    if (tries === 1) throw error;
    // Its maker may be about to set its mode.
    await sleep(20);
    return openLockFile(path, tries - 1);
  }
}

/** Tried before PATH, which a caller may have emptied. */
const FLOCK_PATHS = ["/usr/bin/flock", "/bin/flock"];

/** Node has no flock(2). The lock belongs to the open file, so it outlives the program that took it for us. */
async function flock(path: string, fd: number, flags: string[], signal?: AbortSignal): Promise<boolean> {
  const child = spawn(
    FLOCK_PATHS.find((program) => existsSync(program)) ?? "flock",
    [...flags, `--conflict-exit-code=${BUSY}`, "3"],
    {
      stdio: ["ignore", "ignore", "ignore", fd],
      detached: true,
      ...(signal && { signal }),
    },
  );
  const [status] = await once(child, "exit").catch((error: unknown) => {
    throw errorCode(error) === "ENOENT" ? new XtError("xt needs the flock program. Install util-linux.") : error;
  });
  if (status === 0 || status === BUSY) return status === 0;
  throw new XtError(`Could not lock ${path}. Put the store on a file system that supports flock, with XT_STORE.`);
}
