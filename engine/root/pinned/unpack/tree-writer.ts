import { createHash } from "node:crypto";
import { closeSync, fchmodSync, mkdirSync, openSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { compareText } from "../../../../common/text.js";
import { digestOf, type Sha256 } from "../../../../store/digest.js";
import type { Entry, FileEntry } from "../../../../store/tree.js";
import { Damage } from "./damage.js";

/** Fills an empty directory and keeps its entries. It never writes through a link or over an earlier name. */
export class TreeWriter {
  private readonly written = new Map<string, Entry>();

  constructor(private readonly top: string) {}

  /** Parents first. */
  get entries(): Entry[] {
    return [...this.written.values()].sort((a, b) => compareText(a.path, b.path));
  }

  async file(path: string, executable: boolean, chunks: AsyncIterable<Buffer> | Buffer[]): Promise<FileEntry> {
    const fd = openSync(this.claim(path), "wx");
    const hash = createHash("sha256");
    let size = 0;
    try {
      fchmodSync(fd, executable ? 0o755 : 0o644);
      for await (const chunk of chunks) {
        writeFileSync(fd, chunk);
        hash.update(chunk);
        size += chunk.length;
      }
    } finally {
      closeSync(fd);
    }
    const entry: FileEntry = { type: "file", path, hash: hash.digest("hex") as Sha256, size, executable };
    this.written.set(path, entry);
    return entry;
  }

  link(path: string, target: string): Entry {
    symlinkSync(target, this.claim(path));
    const entry: Entry = { type: "link", path, target };
    this.written.set(path, entry);
    return entry;
  }

  read({ path }: FileEntry): Buffer {
    return readFileSync(join(this.top, path));
  }

  rewrite(file: FileEntry, bytes: Buffer): void {
    writeFileSync(join(this.top, file.path), bytes);
    this.written.set(file.path, { ...file, ...digestOf(bytes) });
  }

  private claim(path: string): string {
    if (this.written.has(path)) throw new Damage(`two of its members would both be /${path}`);
    this.directory(posix.dirname(path));
    return join(this.top, path);
  }

  private directory(path: string): void {
    const type = path === "." ? "directory" : this.written.get(path)?.type;
    if (type === "directory") return;
    if (type !== undefined) throw new Damage(`it has a member under /${path}, which is a ${type}`);
    mkdirSync(this.claim(path));
    this.written.set(path, { type: "directory", path });
  }
}
