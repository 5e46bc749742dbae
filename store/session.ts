import {
  appendFileSync,
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  lstatSync,
  lutimesSync,
  mkdirSync,
  renameSync,
  symlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { bestEffort, errorCode, unlessMissing, XtError } from "../common/errors.js";
import { checkSharedFile, commitLinkedTree, commitTree } from "./commit.js";
import type { Digest, Sha256 } from "./digest.js";
import { randomName, removeTree } from "./files.js";
import { type Lock, lock, type WaitOptions } from "./lock.js";
import { mountsUnder } from "./mounts.js";
import { scanTree } from "./scan.js";
import { intactEntries, isSealed, reseal, STORE_TIME } from "./seal.js";
import type { Store } from "./store.js";
import { type Entry, encodeTree, type FileEntry } from "./tree.js";

export interface StoredTree {
  output: Digest;
  bytes: number;
}

export interface SessionOptions extends WaitOptions {
  /** Called with a sentence for the user when a damaged object is dropped. */
  onDamage?: ((message: string) => void) | undefined;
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
  private readonly pins = new Map<Sha256, Promise<void>>();
  private umaskLetsGroupIn = false;

  private constructor(
    readonly store: Store,
    readonly directory: string,
    private readonly alive: Lock,
    private readonly options: SessionOptions,
  ) {}

  static async open(store: Store, options: SessionOptions = {}): Promise<Session> {
    store.create();
    const id = randomName();
    // Locked first, so that a directory with no lock held always belongs to a dead process.
    const alive = await lock(store.path("locks", sessionLockName(id)));
    const session = new Session(store, store.path("tmp", id), alive, options);
    try {
      session.makeOwnDirectory();
      await waitForCollector(store, options);
    } catch (error) {
      session.close();
      throw error;
    }
    return session;
  }

  /** A new, empty directory that lasts until the session closes. */
  scratch(): string {
    const path = join(this.directory, randomName());
    mkdirSync(path);
    return path;
  }

  /**
   * Keeps an object until the session closes, and returns whether it exists. A changed object is repaired or dropped
   * first.
   */
  async pin(hash: Sha256): Promise<boolean> {
    const pinned = this.pins.get(hash) ?? this.pinAndCheck(hash);
    this.pins.set(hash, pinned);
    await pinned;
    return this.store.hasObject(hash);
  }

  /** As `pin`, but it reads every byte, and so also finds what a failing disk has changed. */
  async verify(hash: Sha256): Promise<boolean> {
    if (await this.pin(hash)) await this.repair(hash);
    return this.store.hasObject(hash);
  }

  /** Moves a directory under `scratch()` into the store. With `expected`, other contents are refused. */
  async add(directory: string, expected?: Sha256): Promise<StoredTree> {
    const { entries, tree } = await scanExpecting(directory, expected);
    if (await this.pin(tree.output.hash)) removeTree(directory);
    else await commitTree(this.store, directory, entries, tree.output.hash);
    return tree;
  }

  /** Copies files that were already hashed into the store, unless it has that tree. */
  async copyIn(entries: readonly Entry[], locate: (file: FileEntry) => string): Promise<StoredTree> {
    const tree = summarize(entries);
    if (await this.pin(tree.output.hash)) return tree;
    return this.add(await this.copyToScratch(entries, locate), tree.output.hash);
  }

  /** As `copyIn`, for files of objects that this session has pinned. It links them, so nothing is read. */
  async linkIn(entries: readonly Entry[], locate: (file: FileEntry) => string): Promise<StoredTree> {
    const tree = summarize(entries);
    if (await this.pin(tree.output.hash)) return tree;
    try {
      const directory = await this.layOut(entries, (file, path) => linkSync(locate(file), path));
      await commitLinkedTree(this.store, directory, entries, tree.output.hash);
      return tree;
    } catch (error) {
      if (!["EMLINK", "EPERM", "ENOTSUP", "EXDEV"].includes(errorCode(error) ?? "")) throw error;
      return this.copyIn(entries, locate);
    }
  }

  close(): void {
    // Anything that cannot be removed, such as a mount, is left for `xt gc` to report.
    bestEffort(() => removeTree(this.directory));
    grantGroupAccess(this.store, this.umaskLetsGroupIn);
    this.alive.release();
  }

  private makeOwnDirectory(): void {
    const group = this.store.group();
    const pins = join(this.directory, PINS_FILE);
    mkdirSync(this.directory);
    this.umaskLetsGroupIn = group?.covers(this.directory) ?? false;
    appendFileSync(pins, "");
    for (const path of [pins, this.directory]) group?.grant(path);
    // A set-group-ID bit would pass on to every directory that a build makes.
    chmodSync(this.directory, lstatSync(this.directory).mode & 0o777);
  }

  private async pinAndCheck(hash: Sha256): Promise<void> {
    const { store } = this;
    appendFileSync(join(this.directory, PINS_FILE), `${hash}\n`);
    await waitForCollector(store, this.options);
    if (!(await isSealed(store, hash))) await this.repair(hash);
    // Setting the fixed mtime again updates the ctime, which `xt gc` reads as the time of last use.
    bestEffort(() => lutimesSync(store.objectPath(hash), STORE_TIME, STORE_TIME));
  }

  /** Hashes an object. If the digest matches, its modes and times are restored. Otherwise it is dropped. */
  private async repair(hash: Sha256): Promise<void> {
    const { store } = this;
    const root = store.objectPath(hash);
    const inodeNow = () => lstatSync(root, { throwIfNoEntry: false })?.ino;
    const inode = inodeNow();
    if (inode === undefined) return;
    // A damaged object is renamed and not deleted, since another process may be reading it. The inode is checked in
    // case that process has already replaced it.
    const setAside = () =>
      inodeNow() === inode && unlessMissing(() => renameSync(root, store.path("objects", `damaged-${randomName()}`)));
    const entries = await intactEntries(root, hash);
    if (!entries) {
      setAside();
      return this.options.onDamage?.(`${root} had been changed, so xt dropped it and will make it again.`);
    }
    try {
      await reseal(store, hash, entries);
    } catch (error) {
      if (errorCode(error) !== "EPERM") throw error;
      // Only their owner can set the modes and times of files, so another user's object is replaced by a copy.
      const copy = await this.copyToScratch(entries, (file) => join(root, file.path));
      await scanExpecting(copy, hash);
      setAside();
      await commitTree(store, copy, entries, hash);
    }
  }

  private copyToScratch(entries: readonly Entry[], locate: (file: FileEntry) => string): Promise<string> {
    return this.layOut(entries, async (file, path) => {
      // This removes the shared file if it is damaged, so that `locate` below returns another path.
      if (locate(file) === this.store.sharedFilePath(file)) await checkSharedFile(this.store, file);
      copyFileSync(locate(file), path, constants.COPYFILE_FICLONE);
    });
  }

  private async layOut(entries: readonly Entry[], put: (file: FileEntry, path: string) => unknown): Promise<string> {
    const directory = this.scratch();
    for (const entry of entries) {
      const path = join(directory, entry.path);
      mkdirSync(entry.type === "directory" ? path : dirname(path), { recursive: true });
      if (entry.type === "link") symlinkSync(entry.target, path);
      if (entry.type === "file") await put(entry, path);
    }
    return directory;
  }
}

async function scanExpecting(directory: string, expected: Sha256 | undefined) {
  const entries = await scanTree(directory, { forceAccess: true });
  const tree = summarize(entries);
  if (expected === undefined || tree.output.hash === expected) return { entries, tree };
  removeTree(directory);
  throw new XtError(`Files changed while xt was copying them (expected ${expected}). Run the command again.`);
}

/**
 * A collector creates its lock file before it reads sessions and pins. So either it sees ours, or we see its lock file
 * and wait.
 */
async function waitForCollector(store: Store, options: WaitOptions): Promise<void> {
  if (existsSync(store.path("locks", COLLECTOR_LOCK))) (await lockCollector(store, options)).release();
}

export function lockCollector(store: Store, { signal, onWait }: WaitOptions): Promise<Lock> {
  const notice = setTimeout(
    () => onWait?.("waiting for `xt gc` or `xt verify --repair` to finish with the store."),
    500,
  );
  return lock(store.path("locks", COLLECTOR_LOCK), { signal }).finally(() => clearTimeout(notice));
}

/**
 * Gives the group access to what builds, APT and ccache wrote with their own umask, since the next user must replace
 * it.
 */
function grantGroupAccess(store: Store, umaskSuffices: boolean): void {
  const group = store.group();
  if (!group) return;
  const mounts = new Set(mountsUnder(store.root).map((mount) => store.root + Buffer.from(mount, "latin1").toString()));
  for (const area of ["logs", "failed", "audits", "cache"] as const) {
    for (const path of bestEffort(() => store.ownPaths(area)) ?? []) {
      if ((area === "cache" && !umaskSuffices) || !group.covers(path)) group.grantTree(path, mounts);
    }
  }
}

export function summarize(entries: readonly Entry[]): StoredTree {
  const bytes = entries.reduce((sum, entry) => sum + (entry.type === "file" ? entry.size : 0), 0);
  return { output: encodeTree(entries).root, bytes };
}
