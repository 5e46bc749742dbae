import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type ProjectPlaces, realPath } from "../../engine/sources/own-files.js";
import { DirectoryWatcher } from "./directories.js";
import { Survey, type Target } from "./survey.js";

/** An editor's save is several events. */
const QUIET_MILLISECONDS = 100;
/** A file that is written without a pause must not hold back all other changes. */
const LONGEST_BURST_MILLISECONDS = 2000;
/** No event tells of a renamed parent, a write through another hard link, or another machine's edit. */
const POLL_MILLISECONDS = 500;
/** Polling takes at most this share of the time, so a large tree is surveyed less often. */
const POLL_SHARE = 1 / 50;

/**
 * Follows some files and local sources, and gathers bursts of changes to them into one. What changed is found by
 * comparing surveys, and events say when to take one, so a lost event only delays a change.
 */
export class FileWatcher {
  /** By the target, as JSON. */
  private surveys = new Map<string, Survey>();
  private readonly directories: DirectoryWatcher;
  private readonly excluded: string[];
  /** The paths that events named. On a file system with coarse times, an edit may show in no other way. */
  private touched = new Set<string>();
  private burst: { startedAt: number; lastEventAt: number } | undefined;
  private nextPollAt = 0;
  private nextSurveyAt = 0;

  /** The `excluded` files never count, since xt writes them itself. */
  constructor(
    private readonly places: ProjectPlaces,
    excluded: readonly string[],
    onError: (error: unknown) => void,
  ) {
    this.excluded = excluded.map(realPath);
    this.directories = new DirectoryWatcher({
      onEvent: (path, cameOrWent) => this.hear(path, cameOrWent),
      onReady: () => this.extendBurst(),
      onError,
    });
  }

  /** Follows these from now on. Says whether any is new, since a change to it until now went unseen. */
  async follow(targets: Iterable<Target>): Promise<boolean> {
    const earlier = this.surveys;
    const surveys = new Map<string, Survey>();
    for (const target of targets) {
      const key = JSON.stringify(target);
      surveys.set(key, surveys.get(key) ?? earlier.get(key) ?? (await Survey.take(target, this.places)));
    }
    this.surveys = surveys;
    const hasNew = [...surveys.keys()].some((key) => !earlier.has(key));
    if (hasNew || surveys.size !== earlier.size) await this.watchDirectories();
    return hasNew;
  }

  /** The paths that changed since the last call, once some have and all is quiet. None if `signal` aborts first. */
  async changes(signal: AbortSignal): Promise<string[]> {
    while (!signal.aborted) {
      const changed = this.isSurveyDue() ? await this.surveyAgain() : [];
      if (changed.length > 0 && !signal.aborted) return changed;
      await sleep(QUIET_MILLISECONDS / 2);
    }
    return [];
  }

  close(): Promise<void> {
    return this.directories.close();
  }

  private isSurveyDue(): boolean {
    const now = performance.now();
    if (this.burst) {
      const { startedAt, lastEventAt } = this.burst;
      return now - lastEventAt >= QUIET_MILLISECONDS || now - startedAt >= LONGEST_BURST_MILLISECONDS;
    }
    if (now < this.nextPollAt) return false;
    this.nextPollAt = now + POLL_MILLISECONDS;
    return now >= this.nextSurveyAt || [...this.surveys.values()].some((survey) => survey.hasMoved());
  }

  private async surveyAgain(): Promise<string[]> {
    const startedAt = performance.now();
    const { touched } = this;
    this.touched = new Set();
    this.burst = undefined;
    const changed = new Set<string>();
    for (const [key, earlier] of this.surveys) {
      const survey = await Survey.take(earlier.target, this.places);
      this.surveys.set(key, survey);
      for (const path of survey.changesSince(earlier, touched)) changed.add(path);
    }
    await this.watchDirectories();
    this.nextSurveyAt = startedAt + (performance.now() - startedAt) / POLL_SHARE;
    return [...changed].filter((path) => !this.excluded.includes(realPath(path)));
  }

  private watchDirectories(): Promise<void> {
    return this.directories.watchOnly(new Set([...this.surveys.values()].flatMap((each) => [...each.directories()])));
  }

  private hear(path: string, cameOrWent: boolean): void {
    const surveys = [...this.surveys.values()];
    const counts = surveys.some(({ stamps }) => stamps.has(path));
    if (counts) this.touched.add(path);
    if (counts || (cameOrWent && surveys.some(({ listed }) => listed.has(dirname(path))))) this.extendBurst();
  }

  private extendBurst(): void {
    const now = performance.now();
    this.burst = { startedAt: this.burst?.startedAt ?? now, lastEventAt: now };
  }
}
