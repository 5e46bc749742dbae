import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type ProjectPlaces, realPath } from "../../engine/sources/own-files.js";
import { DirectoryWatcher } from "./directories.js";
import { Snapshot, type Target } from "./snapshot.js";

/** An editor's save is several events. */
const QUIET_MILLISECONDS = 100;
/** A file that is written without a pause must not hold back all other changes. */
const LONGEST_BURST_MILLISECONDS = 2000;
/**
 * Polling catches what raises no event: a renamed parent, a write through another hard link, or another machine's edit.
 */
const POLL_MILLISECONDS = 500;
/** Polling takes at most this share of the time, so a large tree is looked at less often. */
const POLL_SHARE = 1 / 50;

/**
 * Watches files and local sources, and reports each burst of changes once. Changes are found by comparing snapshots.
 * Events only trigger a snapshot, so a lost event delays a change but does not hide it.
 */
export class FileWatcher {
  /** Keyed by the target's JSON. */
  private snapshots = new Map<string, Snapshot>();
  private readonly directories: DirectoryWatcher;
  private readonly excluded: string[];
  /** The paths that events named. On a file system with coarse times, an edit may show in no other way. */
  private touched = new Set<string>();
  private burst: { startedAt: number; lastEventAt: number } | undefined;
  private nextPollAt = 0;
  private nextSnapshotAt = 0;

  /** The `excluded` files never count, since xt writes them itself. */
  constructor(
    private readonly places: ProjectPlaces,
    excluded: readonly string[],
    onError: (error: unknown) => void,
  ) {
    this.excluded = excluded.map(realPath);
    this.directories = new DirectoryWatcher({
      onEvent: (path, isRename) => this.onEvent(path, isRename),
      onReady: () => this.extendBurst(),
      onError,
    });
  }

  /**
   * Replaces the set of watched targets. Returns whether any is new, since earlier changes to a new one were not seen.
   */
  async follow(targets: Iterable<Target>): Promise<boolean> {
    const earlier = this.snapshots;
    const snapshots = new Map<string, Snapshot>();
    for (const target of targets) {
      const key = JSON.stringify(target);
      snapshots.set(key, snapshots.get(key) ?? earlier.get(key) ?? (await Snapshot.take(target, this.places)));
    }
    this.snapshots = snapshots;
    const hasNew = [...snapshots.keys()].some((key) => !earlier.has(key));
    if (hasNew || snapshots.size !== earlier.size) await this.watchDirectories();
    return hasNew;
  }

  /** Waits for a burst of changes to end, and returns the changed paths. Returns none if `signal` aborts first. */
  async changes(signal: AbortSignal): Promise<string[]> {
    while (!signal.aborted) {
      const changed = this.isSnapshotDue() ? await this.takeSnapshots() : [];
      if (changed.length > 0 && !signal.aborted) return changed;
      await sleep(QUIET_MILLISECONDS / 2);
    }
    return [];
  }

  close(): Promise<void> {
    return this.directories.close();
  }

  private isSnapshotDue(): boolean {
    const now = performance.now();
    if (this.burst) {
      const { startedAt, lastEventAt } = this.burst;
      return now - lastEventAt >= QUIET_MILLISECONDS || now - startedAt >= LONGEST_BURST_MILLISECONDS;
    }
    if (now < this.nextPollAt) return false;
    this.nextPollAt = now + POLL_MILLISECONDS;
    return now >= this.nextSnapshotAt || [...this.snapshots.values()].some((snapshot) => snapshot.hasMoved());
  }

  private async takeSnapshots(): Promise<string[]> {
    const startedAt = performance.now();
    const { touched } = this;
    this.touched = new Set();
    this.burst = undefined;
    const changed = new Set<string>();
    for (const [key, earlier] of this.snapshots) {
      const snapshot = await Snapshot.take(earlier.target, this.places);
      this.snapshots.set(key, snapshot);
      for (const path of snapshot.changesSince(earlier, touched)) changed.add(path);
    }
    await this.watchDirectories();
    this.nextSnapshotAt = startedAt + (performance.now() - startedAt) / POLL_SHARE;
    return [...changed].filter((path) => !this.excluded.includes(realPath(path)));
  }

  private watchDirectories(): Promise<void> {
    return this.directories.watchOnly(new Set([...this.snapshots.values()].flatMap((each) => [...each.directories()])));
  }

  private onEvent(path: string, isRename: boolean): void {
    const snapshots = [...this.snapshots.values()];
    const counts = snapshots.some(({ stamps }) => stamps.has(path));
    if (counts) this.touched.add(path);
    if (counts || (isRename && snapshots.some(({ listed }) => listed.has(dirname(path))))) this.extendBurst();
  }

  private extendBurst(): void {
    const now = performance.now();
    this.burst = { startedAt: this.burst?.startedAt ?? now, lastEventAt: now };
  }
}
