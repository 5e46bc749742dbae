import { lstatSync, readdirSync, type Stats } from "node:fs";
import { bestEffort } from "../common/errors.js";

interface Inode {
  bytes: number;
  /** How many names it has under the paths entered. */
  names: number;
}

const BLOCK_BYTES = 512;

/** Counts disk space as du does, each file once however many names it has, and says what removing a path frees. */
export class Ledger {
  /** The space that the paths entered and not yet released take. */
  bytes = 0;
  private readonly inodes = new Map<string, Inode>();
  private readonly entered = new Map<string, Inode[]>();

  /** Gives the space that a path adds to what was entered before it, and what it would take with nothing shared. */
  enter(path: string): { added: number; alone: number } {
    const held: Inode[] = [];
    const before = this.bytes;
    visit(Buffer.from(path), (stats) => {
      const id = `${stats.dev} ${stats.ino}`;
      const inode = this.inodes.get(id) ?? { bytes: stats.blocks * BLOCK_BYTES, names: 0 };
      this.inodes.set(id, inode);
      if (inode.names++ === 0) this.bytes += inode.bytes;
      held.push(inode);
    });
    this.entered.set(path, held);
    return { added: this.bytes - before, alone: held.reduce((sum, { bytes }) => sum + bytes, 0) };
  }

  /** Takes a path off the books, and gives the space that nothing else holds. */
  release(path: string): number {
    const before = this.bytes;
    for (const inode of this.entered.get(path) ?? []) if (--inode.names === 0) this.bytes -= inode.bytes;
    this.entered.delete(path);
    return before - this.bytes;
  }
}

/** Builds leave any name and any mode, and running ones change their files meanwhile. Another disk's files do not count. */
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
