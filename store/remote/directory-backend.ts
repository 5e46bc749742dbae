import { lutimesSync, readFileSync, type Stats, statSync } from "node:fs";
import { join, resolve } from "node:path";
import pLimit from "p-limit";
import { errorCode, errorMessage, unlessMissing } from "../../common/errors.js";
import type { Digest } from "../digest.js";
import { breathe } from "../scan.js";
import {
  type Backend,
  BadContent,
  type Blob,
  chunksOf,
  fileChunks,
  MissingBlob,
  type Receiver,
  Refused,
  runAll,
} from "./backend.js";
import { DirectoryWriter } from "./directory-writer.js";
import { type ActionResult, decode, encode } from "./messages.js";

const PARALLEL_WRITES = 16;

/**
 * An upload marks a blob that it has written or verified by giving its mtime this fraction of a second. Any later write
 * removes the mark, so uploads need to verify only unmarked blobs.
 */
const CHECKED_MARK_MILLISECONDS = 123.456;

const FULL = "Make room on the cache's disk: any part of the cache may be deleted";
const CLOSED = "Give this user write access to the cache and the directories in it";
const REMEDIES: Record<string, string> = { ENOSPC: FULL, EDQUOT: FULL, EACCES: CLOSED, EPERM: CLOSED };

/**
 * A cache in plain files, with no links or locks, so that it works on any file system and with any copying tool. It
 * wraps system errors, because callers take an unwrapped one for a fault of the local store.
 */
export class DirectoryBackend implements Backend {
  private readonly root: string;
  private readonly writer: DirectoryWriter;
  private readonly writes = pLimit(PARALLEL_WRITES);

  constructor(
    root: string,
    private readonly signal: AbortSignal,
  ) {
    this.root = resolve(root);
    this.writer = new DirectoryWriter(this.root);
  }

  async findMissing(digests: readonly Digest[]): Promise<Digest[]> {
    return digests.filter((digest) => this.statsOf(digest)?.size !== digest.size);
  }

  findUnchecked(digests: readonly Digest[]): Digest[] {
    const isMarked = ({ mtimeMs }: Stats) => Math.abs((mtimeMs % 1000) - CHECKED_MARK_MILLISECONDS) < 0.002;
    return digests.filter((digest) => {
      const stats = this.statsOf(digest);
      return stats !== undefined && !isMarked(stats);
    });
  }

  markChecked(digest: Digest): void {
    const time = Math.floor(Date.now() / 1000) - 1 + CHECKED_MARK_MILLISECONDS / 1000;
    try {
      lutimesSync(this.path("cas", digest), time, time);
    } catch {
      // Another user's file is checked again the next time.
    }
  }

  async read(digests: readonly Digest[], receive: Receiver): Promise<void> {
    for (const [index, digest] of digests.entries()) {
      await receive(digest, this.chunksOf(digest));
      await breathe(index);
      this.signal.throwIfAborted();
    }
  }

  async write(blobs: readonly Blob[]): Promise<void> {
    const put = (blob: Blob) => async () => {
      this.signal.throwIfAborted();
      await this.writer.put(this.path("cas", blob.digest), chunksOf(blob));
      this.markChecked(blob.digest);
    };
    await runAll(this.writes, blobs.map(put)).catch(asRefusal);
    await this.writer.flushNames(blobs.map(({ digest }) => this.path("cas", digest)));
  }

  async getResult(action: Digest): Promise<ActionResult | undefined> {
    const path = this.path("ac", action);
    try {
      const bytes = unlessMissing(() => readFileSync(path));
      return bytes && decode("ActionResult", bytes);
    } catch (error) {
      throw new BadContent(errorCode(error) ? `${path} cannot be read (${errorCode(error)})` : `${path} is damaged`);
    }
  }

  async putResult(action: Digest, result: Partial<ActionResult>): Promise<void> {
    await this.writer.put(this.path("ac", action), [encode("ActionResult", result)]).catch(asRefusal);
    await this.writer.flushNames([this.path("ac", action)]);
  }

  async clearAbandoned(): Promise<void> {
    for (const area of ["ac", "cas"]) await this.writer.temporaries.clear(join(this.root, area));
  }

  close(): void {}

  private path(area: "ac" | "cas", { hash }: Digest): string {
    return join(this.root, area, hash.slice(0, 2), hash);
  }

  /** A blob that this user cannot reach counts as missing. */
  private statsOf(digest: Digest): Stats | undefined {
    try {
      const stats = statSync(this.path("cas", digest), { throwIfNoEntry: false });
      return stats?.isFile() ? stats : undefined;
    } catch {
      return undefined;
    }
  }

  private async *chunksOf(digest: Digest): AsyncGenerator<Buffer> {
    const path = this.path("cas", digest);
    const stats = this.statsOf(digest);
    if (!stats) throw new MissingBlob(digest);
    try {
      yield* fileChunks(path, stats.size);
    } catch (error) {
      throw new BadContent(`${path} cannot be read (${errorCode(error)})`);
    }
  }
}

function asRefusal(error: unknown): never {
  const code = errorCode(error);
  throw typeof code === "string" ? new Refused([errorMessage(error), REMEDIES[code] ?? []].flat().join(". ")) : error;
}
