import {
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  mkdirSync,
  openSync,
  type Stats,
  statSync,
} from "node:fs";
import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode } from "../../common/errors.js";
import type { Chunks } from "./backend.js";
import { TemporaryFiles } from "./temporary-files.js";

const STICKY = 0o1000;

/**
 * Writes files atomically under a shared directory. They get that directory's owner and permissions, whatever the
 * umask.
 */
export class DirectoryWriter {
  readonly temporaries = new TemporaryFiles();
  private readonly prepared = new Set<string>();
  private rootStats: Stats | undefined;

  constructor(private readonly root: string) {}

  /** A reader sees all of the file or none, even after a crash. */
  async put(path: string, chunks: Chunks): Promise<void> {
    const temporary = this.temporaries.pathFor(path);
    const file = await this.create(temporary).catch(async (error: unknown) => {
      if (errorCode(error) !== "EACCES" && errorCode(error) !== "ENOENT") throw error;
      // Another user has just made the directory and is about to share it, or someone has pruned the cache.
      await sleep(100);
      this.prepared.clear();
      return this.create(temporary);
    });
    try {
      try {
        // In a sticky directory nobody may replace another's file, so nobody may write to it either.
        this.share(file.fd, this.rootOwnership.mode & (this.rootOwnership.mode & STICKY ? 0o644 : 0o666));
        for await (const chunk of chunks) await file.writeFile(chunk);
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(temporary, path);
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    }
  }

  /**
   * Syncs the directories of new files, so that they survive a crash. Errors are ignored, as some network file systems
   * cannot do this.
   */
  async flushNames(paths: readonly string[]): Promise<void> {
    for (const directory of new Set(paths.map(dirname))) {
      const handle = await open(directory).catch(() => undefined);
      await handle?.sync().catch(() => {});
      await handle?.close();
    }
  }

  private get rootOwnership(): Stats {
    this.rootStats ??= statSync(this.root);
    return this.rootStats;
  }

  private async create(path: string): Promise<FileHandle> {
    this.prepare(dirname(path));
    return open(path, "wx");
  }

  private prepare(directory: string): void {
    if (this.prepared.has(directory)) return;
    if (directory !== this.root) this.prepare(dirname(directory));
    const isNew = mkdirSync(directory, { recursive: true }) !== undefined;
    if (directory !== this.root) succeeds(() => this.shareDirectory(directory, isNew));
    this.prepared.add(directory);
  }

  /** This user's existing directories are shared too, since an older or killed xt may have left them private. */
  private shareDirectory(directory: string, isNew: boolean): void {
    const fd = openSync(directory, constants.O_DIRECTORY | constants.O_NOFOLLOW);
    try {
      const { uid, mode } = fstatSync(fd);
      if (uid === process.geteuid?.()) this.share(fd, (this.rootOwnership.mode | (isNew ? 0 : mode)) & 0o7777);
    } finally {
      closeSync(fd);
    }
  }

  /**
   * Failures are ignored: only root can change an owner, only a member can set a group, and FAT has no owners or modes.
   */
  private share(fd: number, mode: number): void {
    const { uid, gid } = this.rootOwnership;
    if (!succeeds(() => fchownSync(fd, uid, gid))) succeeds(() => fchownSync(fd, -1, gid));
    succeeds(() => fchmodSync(fd, mode));
  }
}

function succeeds(operation: () => void): boolean {
  try {
    operation();
    return true;
  } catch {
    return false;
  }
}
