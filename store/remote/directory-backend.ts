import { closeSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Digest } from "../digest.js";
import { errorCode, errorMessage, unlessMissing } from "../errors.js";
import { randomName } from "../files.js";
import { breathe } from "../scan.js";
import {
  type Backend,
  BadContent,
  type Blob,
  type Chunks,
  chunksOf,
  fileChunks,
  MissingBlob,
  type Receiver,
  Refused,
} from "./backend.js";
import { type ActionResult, decode, encode } from "./messages.js";

/** A cache in plain files, with no links, modes or locks, so that any file system and any copying tool will do. */
export class DirectoryBackend implements Backend {
  constructor(
    private readonly root: string,
    private readonly signal: AbortSignal,
  ) {}

  async findMissing(digests: readonly Digest[]): Promise<Digest[]> {
    return digests.filter((digest) => this.sizeOf(digest) !== digest.size);
  }

  async read(digests: readonly Digest[], receive: Receiver): Promise<void> {
    for (const [index, digest] of digests.entries()) {
      const size = this.sizeOf(digest);
      if (size === undefined) throw new MissingBlob(digest);
      await receive(digest, fileChunks(this.path("cas", digest), size));
      await this.pause(index);
    }
  }

  async write(blobs: readonly Blob[]): Promise<void> {
    for (const [index, blob] of blobs.entries()) {
      await put(this.path("cas", blob.digest), chunksOf(blob));
      await this.pause(index);
    }
  }

  async getResult(action: Digest): Promise<ActionResult | undefined> {
    const bytes = unlessMissing(() => readFileSync(this.path("ac", action)));
    try {
      return bytes && decode("ActionResult", bytes);
    } catch {
      throw new BadContent(`${this.path("ac", action)} is damaged`);
    }
  }

  putResult(action: Digest, result: Partial<ActionResult>): Promise<void> {
    return put(this.path("ac", action), [encode("ActionResult", result)]);
  }

  close(): void {}

  private path(area: "ac" | "cas", { hash }: Digest): string {
    return join(this.root, area, hash.slice(0, 2), hash);
  }

  private sizeOf(digest: Digest): number | undefined {
    const stats = unlessMissing(() => statSync(this.path("cas", digest), { throwIfNoEntry: false }));
    return stats?.isFile() ? stats.size : undefined;
  }

  private async pause(index: number): Promise<void> {
    await breathe(index);
    this.signal.throwIfAborted();
  }
}

/** Not flushed: readers check every byte, so a crash costs a miss at worst. */
async function put(path: string, chunks: Chunks): Promise<void> {
  const temporary = `${path}.${randomName()}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const fd = openSync(temporary, "wx");
    try {
      for await (const chunk of chunks) writeFileSync(fd, chunk);
      renameSync(temporary, path);
    } finally {
      closeSync(fd);
      rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw errorCode(error) === undefined ? error : new Refused(errorMessage(error));
  }
}
