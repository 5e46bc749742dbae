import { lstatSync, readdirSync, type Stats } from "node:fs";
import { bestEffort } from "../common/errors.js";

interface Inode {
  bytes: number;
  /** How many hard links to it have been counted. */
  names: number;
}

const BLOCK_BYTES = 512;

/** Counts disk space as du does, with each hard-linked file once, and works out what removing a path would free. */
export class SpaceCounter {
  /** The total space of the paths that have been added and not removed. */
  bytes = 0;
  private readonly inodes = new Map<string, Inode>();
  private readonly counted = new Map<string, Inode[]>();

  /**
   * Counts a path. Returns the space that it adds to the total, and the space that it would take with nothing shared.
   */
  add(path: string): { added: number; alone: number } {
    const held: Inode[] = [];
    const before = this.bytes;
    visit(Buffer.from(path), (stats) => {
      const id = `${stats.dev} ${stats.ino}`;
      const inode = this.inodes.get(id) ?? { bytes: stats.blocks * BLOCK_BYTES, names: 0 };
      this.inodes.set(id, inode);
      if (inode.names++ === 0) this.bytes += inode.bytes;
      held.push(inode);
    });
    this.counted.set(path, held);
    return { added: this.bytes - before, alone: held.reduce((sum, { bytes }) => sum + bytes, 0) };
  }

  /** Stops counting a path, and returns the space that this frees. */
  remove(path: string): number {
    const before = this.bytes;
    for (const inode of this.counted.get(path) ?? []) if (--inode.names === 0) this.bytes -= inode.bytes;
    this.counted.delete(path);
    return before - this.bytes;
  }
}

/**
 * Walks a tree, staying on one device. Paths are bytes and errors are ignored, because builds leave arbitrary names and
 * modes, and running builds change their files.
 */
function visit(path: Buffer, see: (stats: Stats) => void, device?: number): void {
  bestEffort(() => {
    const stats = lstatSync(path);
    if (stats.isDirectory() && stats.dev !== (device ?? stats.dev)) return;
    see(stats);
    if (!stats.isDirectory()) return;
    for (const name of readdirSync(path, "latin1"))
      visit(Buffer.concat([path, Buffer.from(`/${name}`, "latin1")]), see, stats.dev);
  });
}
