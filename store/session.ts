import { appendFileSync, constants, copyFileSync, existsSync, lutimesSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { commitTree, STORE_TIME } from "./commit.js";
import type { Digest, Sha256 } from "./digest.js";
import { errorCode, XtError } from "./errors.js";
import { randomName, removeTree } from "./files.js";
import { type Lock, lock, type WaitOptions } from "./lock.js";
import { scanTree } from "./scan.js";
import type { Store } from "./store.js";
import { type Entry, encodeTree, type FileEntry } from "./tree.js";

export interface StoredTree {
  output: Digest;
  bytes: number;
}

/** In `locks/`: held exclusively by whoever deletes objects. */
export const COLLECTOR_LOCK = "collector";

/** In `locks/`: held by a session for as long as `tmp/ID` is in use. */
export function sessionLockName(id: string): string {
  return `session-${id}`;
}

/** In `tmp/ID`: the objects that the session relies on, one hash a line. */
export const PINS_FILE = "pins";

/** One process's right to write to a store: a scratch directory, and pins that keep objects from being collected. */
export class Session {
  private readonly pinned = new Set<Sha256>();

  private constructor(
    readonly store: Store,
    readonly directory: string,
    private readonly alive: Lock,
    private readonly waiting: WaitOptions,
  ) {}

  static async open(store: Store, waiting: WaitOptions = {}): Promise<Session> {
    store.create();
    const id = randomName();
    // Locked first, so that a directory with no lock held always belongs to a dead process.
    const alive = await lock(store.path("locks", sessionLockName(id)));
    try {
      mkdirSync(store.path("tmp", id));
      await waitForCollector(store, waiting);
    } catch (error) {
      alive.release();
      throw error;
    }
    return new Session(store, store.path("tmp", id), alive, waiting);
  }

  /** A new, empty directory that lasts until the session closes. */
  scratch(): string {
    const path = join(this.directory, randomName());
    mkdirSync(path);
    return path;
  }

  /** Keeps an object until the session closes, and says whether it is there. */
  async pin(hash: Sha256): Promise<boolean> {
    if (!this.pinned.has(hash)) {
      appendFileSync(join(this.directory, PINS_FILE), `${hash}\n`);
      await waitForCollector(this.store, this.waiting);
      noteUse(this.store.objectPath(hash));
      this.pinned.add(hash);
    }
    return this.store.hasObject(hash);
  }

  /** Moves a directory under `scratch()` into the store. With `expected`, other contents are refused. */
  async add(directory: string, expected?: Sha256): Promise<StoredTree> {
    const entries = await scanTree(directory, { forceAccess: true });
    const tree = summarize(entries);
    if (expected !== undefined && tree.output.hash !== expected) {
      removeTree(directory);
      throw new XtError(`Files changed while xt was copying them (expected ${expected}). Run the command again.`);
    }
    if (await this.pin(tree.output.hash)) removeTree(directory);
    else await commitTree(this.store, directory, entries, tree.output.hash);
    return tree;
  }

  /** Copies files that were already hashed into the store, unless it has that tree. */
  async copyIn(entries: readonly Entry[], locate: (file: FileEntry) => string): Promise<StoredTree> {
    const tree = summarize(entries);
    if (await this.pin(tree.output.hash)) return tree;
    const directory = this.scratch();
    for (const entry of entries) {
      const path = join(directory, entry.path);
      mkdirSync(entry.type === "directory" ? path : dirname(path), { recursive: true });
      if (entry.type === "link") symlinkSync(entry.target, path);
      if (entry.type === "file") copyFileSync(locate(entry), path, constants.COPYFILE_FICLONE);
    }
    return this.add(directory, tree.output.hash);
  }

  close(): void {
    removeTree(this.directory);
    this.alive.release();
  }
}

/** A collector makes its lock file, then reads sessions and pins. Either it sees ours, or we see it and let it finish. */
async function waitForCollector(store: Store, { signal, onWait }: WaitOptions): Promise<void> {
  const collector = store.path("locks", COLLECTOR_LOCK);
  if (!existsSync(collector)) return;
  const notice = setTimeout(
    () => onWait?.("waiting for `xt gc` or `xt verify --repair` to finish with the store."),
    500,
  );
  (await lock(collector, { signal }).finally(() => clearTimeout(notice))).release();
}

/** Setting an object's fixed time again moves its change time, which is what the collector takes for its age. */
function noteUse(object: string): void {
  try {
    lutimesSync(object, STORE_TIME, STORE_TIME);
  } catch (error) {
    if (errorCode(error) !== "ENOENT" && errorCode(error) !== "EPERM") throw error;
  }
}

export function summarize(entries: readonly Entry[]): StoredTree {
  const bytes = entries.reduce((sum, entry) => sum + (entry.type === "file" ? entry.size : 0), 0);
  return { output: encodeTree(entries).root, bytes };
}
