import { chmodSync, lchownSync, lstatSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { bestEffort } from "../common/errors.js";

const SET_GROUP = 0o2000;

/**
 * A store is shared if its directory is writable by its group. xt then gives the group access to all that it creates
 * there, whatever the umask.
 */
export class GroupAccess {
  private constructor(
    /** The store's own permissions for its group and for others. */
    private readonly bits: number,
    private readonly gid: number,
  ) {}

  /** Returns undefined for a store that is not shared. */
  static of(root: string): GroupAccess | undefined {
    const stats = statSync(root, { throwIfNoEntry: false });
    return stats && stats.mode & 0o022 ? new GroupAccess(stats.mode & 0o077, stats.gid) : undefined;
  }

  /** Whether a directory already lets the group in. */
  covers(directory: string): boolean {
    const stats = lstatSync(directory, { throwIfNoEntry: false });
    return stats?.gid === this.gid && (stats.mode & this.bits) === this.bits;
  }

  /** Only its owner can change an entry, so another user's is left as it is. */
  grant(path: string): void {
    bestEffort(() => {
      const stats = lstatSync(path);
      // A file with several hard links may belong to an object, whose modes must not change.
      if (!stats.isDirectory() && !(stats.isFile() && stats.nlink === 1)) return;
      if (stats.gid !== this.gid) bestEffort(() => lchownSync(path, -1, this.gid));
      const wanted = stats.isDirectory() ? this.bits | SET_GROUP : this.bits & 0o066;
      if ((stats.mode & wanted) !== wanted) chmodSync(path, (stats.mode & 0o7777) | wanted);
    });
  }

  /** Grants access to a whole tree, except for the mount points in `mounts`. */
  grantTree(path: string, mounts: ReadonlySet<string>): void {
    if (mounts.has(path)) return;
    bestEffort(() => {
      if (!lstatSync(path).isDirectory()) return;
      for (const name of readdirSync(path)) this.grantTree(join(path, name), mounts);
    });
    this.grant(path);
  }

  makeDirectory(path: string): void {
    if (!lstatSync(dirname(path), { throwIfNoEntry: false })) this.makeDirectory(dirname(path));
    mkdirSync(path, { recursive: true });
    this.grant(path);
  }
}
