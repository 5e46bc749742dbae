import { lstatSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { bestEffort } from "../common/errors.js";
import { type Activity, isHeld, outsideAreas, readActivity, withCollector } from "./collector.js";
import { isSha256, type Sha256 } from "./digest.js";
import { inputsOf } from "./facts.js";
import { removeTree } from "./files.js";
import { memoPath } from "./fingerprint.js";
import type { WaitOptions } from "./lock.js";
import { UNFINISHED_FILE } from "./names.js";
import { type Roots, readRoots, withBuildInputs } from "./roots.js";
import { COLLECTOR_LOCK } from "./session.js";
import { SpaceCounter } from "./space-counter.js";
import type { Area, Store } from "./store.js";
import { PART_MEMOS, type Unrecorded } from "./unrecorded.js";
import { NO_RECORD, objectNames } from "./usage.js";

export interface GcContext extends WaitOptions {
  /** Directories to search for result links that are not registered, such as those of a moved project. */
  linkDirectories?: readonly string[];
  unrecorded?: Unrecorded;
}

/** With no `maxSize` or `olderThan`, everything unneeded is removed. Otherwise only what those limits require is. */
export interface GcPolicy {
  dryRun?: boolean;
  /** Bytes. What was used longest ago goes first, and the caches last. */
  maxSize?: number;
  /** Seconds since it was last built or used. */
  olderThan?: number;
  /** Also removes what results were built from. */
  dropInputs?: boolean;
  /** Also removes the compiler cache and APT's indexes. */
  dropCaches?: boolean;
}

export interface Garbage {
  kind: "object" | "failed build" | "audit" | "log" | "cache" | "leftover";
  name: string;
  path: string;
}

export interface GcReport {
  /** `bytes` is the space that each item freed after those before it were removed. */
  removed: (Garbage & { bytes: number })[];
  /** Items that could not be removed, or only in part. */
  notRemoved: (Garbage & { problem: string })[];
  freedBytes: number;
  remainingBytes: number;
  /** How many other xt processes had the store open. */
  running: number;
}

const LARGE_CACHES = ["apt", "ccache"];

/** Removes what nothing needs. Records stay: they are small, and later steps are keyed by them. */
export async function collectGarbage(store: Store, policy: GcPolicy, context: GcContext = {}): Promise<GcReport> {
  if (!store.exists()) return { removed: [], notRemoved: [], freedBytes: 0, remainingBytes: 0, running: 0 };
  // Roots must be read after pins. A session links its results before it unpins them, so no result is missed.
  const rootsNow = () => readRoots(store, context.linkDirectories);
  if (policy.dryRun) return choose(store, await readActivity(store), rootsNow(), policy, context);

  const { result: report, stuck } = await withCollector(store, context, async (collector) => {
    const roots = rootsNow();
    const chosen = choose(store, collector, roots, policy, context);
    for (const { path } of chosen.removed) collector.discard(path);
    for (const { link, hash, inputs } of roots.found)
      bestEffort(() => store.registerLink(link, { hash, inputs: inputs && [...inputs] }));
    for (const path of store.ownPaths("locks")) if (basename(path) !== COLLECTOR_LOCK) await isHeld(path);
    return chosen;
  });
  const seals = store.ownPaths("seals").filter((path) => !store.hasObject(basename(path) as Sha256));
  for (const path of [...unusedSharedFiles(store), ...seals]) bestEffort(() => removeTree(path));
  return withoutStuck(report, stuck);
}

function withoutStuck(report: GcReport, stuck: ReadonlyMap<string, string>): GcReport {
  const removed = report.removed.filter(({ path }) => !stuck.has(path));
  const notRemoved = report.removed.flatMap(({ kind, name, path }) => {
    const problem = stuck.get(path);
    return problem === undefined ? [] : [{ kind, name, path, problem }];
  });
  const freedBytes = removed.reduce((sum, { bytes }) => sum + bytes, 0);
  const remainingBytes = report.remainingBytes + report.freedBytes - freedBytes;
  return { ...report, removed, notRemoved, freedBytes, remainingBytes };
}

function choose(store: Store, activity: Activity, roots: Roots, policy: GcPolicy, { unrecorded }: GcContext): GcReport {
  const { running, pinned } = activity;
  const linked = new Set(roots.live.map(({ hash }) => hash));
  const needed = policy.dropInputs ? linked : withBuildInputs(store, roots.live, unrecorded);
  const space = countSpace(store);
  const before = space.bytes;
  const removed: GcReport["removed"] = [];
  const remove = (garbage: Garbage) => {
    const parts = [garbage.path, ...outsideAreas(store, garbage.path)];
    removed.push({ ...garbage, bytes: parts.reduce((sum, path) => sum + space.remove(path), 0) });
  };
  // Only objects can be pinned, so anything else is removed only while no other xt is running.
  const whenIdle = <T>(items: T[]) => (running === 0 ? items : []);

  const damaged = store.ownPaths("objects").filter((path) => !isSha256(basename(path)));
  const leftovers = [...activity.abandoned, ...whenIdle([...roots.dead, ...damaged, ...unfinishedFiles(store)])];
  for (const path of [...leftovers, ...unusedSharedFiles(store)])
    remove({ kind: "leftover", name: basename(path), path });

  const names = objectNames(store, unrecorded);
  const unneeded = store
    .list("objects")
    .filter(isSha256)
    .filter((hash) => !needed.has(hash) && !pinned.has(hash))
    .filter((hash) => lstatSync(store.objectPath(hash), { throwIfNoEntry: false })?.isDirectory());
  const candidates = [
    ...unneeded.map(
      (hash): Garbage => ({ kind: "object", name: names.get(hash) ?? NO_RECORD, path: store.objectPath(hash) }),
    ),
    ...whenIdle([...keptDirectories(store, "failed", "failed build"), ...keptDirectories(store, "audits", "audit")]),
    ...whenIdle(unneededLogs(store, needed, linked)),
  ].map((garbage) => ({ garbage, usedAt: lstatSync(garbage.path, { throwIfNoEntry: false })?.ctimeMs ?? 0 }));
  const { maxSize, olderThan } = policy;
  const isTooLarge = () => maxSize !== undefined && space.bytes > maxSize;
  const isUnlimited = maxSize === undefined && olderThan === undefined;
  for (const { garbage, usedAt } of candidates.sort((a, b) => a.usedAt - b.usedAt)) {
    const isOld = olderThan !== undefined && usedAt <= Date.now() - olderThan * 1000;
    if (isUnlimited || isOld || isTooLarge()) remove(garbage);
  }
  for (const path of orphanedMemos(store, removed)) remove({ kind: "leftover", name: basename(path), path });
  for (const path of whenIdle(store.ownPaths("cache").filter((path) => LARGE_CACHES.includes(basename(path))))) {
    if (policy.dropCaches || isTooLarge()) remove({ kind: "cache", name: basename(path), path });
  }
  return { removed, notRemoved: [], freedBytes: before - space.bytes, remainingBytes: space.bytes, running };
}

/** Counts every path that can be removed by itself. A shared file counts under the objects that link to it. */
function countSpace(store: Store): SpaceCounter {
  const space = new SpaceCounter();
  const paths = (area: Area) => store.list(area).map((name) => store.path(area, name));
  const areas: Area[] = ["objects", "records", "latest", "roots", "results", "logs", "cache"];
  const workAreas = [...paths("tmp"), ...paths("failed"), ...paths("audits")];
  const outside = workAreas.flatMap((path) => outsideAreas(store, path));
  // These memos are removed one by one.
  const whole = areas.flatMap(paths).filter((path) => path !== store.path("cache", PART_MEMOS));
  for (const path of [...whole, ...partMemos(store), ...workAreas, ...outside]) space.add(path);
  for (const path of unusedSharedFiles(store)) space.add(path);
  return space;
}

function partMemos(store: Store): string[] {
  const names = bestEffort(() => readdirSync(store.path("cache", PART_MEMOS))) ?? [];
  return names.filter((name) => /^[0-9a-f]{64}\.json$/.test(name)).map((name) => store.path("cache", PART_MEMOS, name));
}

/** The memos of parts that are gone, or about to go. A running build that loses one lists the part again. */
function orphanedMemos(store: Store, removed: readonly Garbage[]): string[] {
  const gone = new Set(removed.map(({ path }) => path));
  const staying = store.list("objects").filter((name) => !gone.has(store.path("objects", name)));
  const wanted = new Set(staying.map((name) => memoPath(store, PART_MEMOS, name)));
  return partMemos(store).filter((path) => !wanted.has(path));
}

function unusedSharedFiles(store: Store): string[] {
  return store.ownPaths("files").filter((path) => lstatSync(path, { throwIfNoEntry: false })?.nlink === 1);
}

function unfinishedFiles(store: Store): string[] {
  const directories = [
    store.root,
    ...(["records", "latest", "roots", "results"] as const).map((area) => store.path(area)),
  ];
  return directories.flatMap((directory) =>
    (bestEffort(() => readdirSync(directory)) ?? [])
      .filter((name) => UNFINISHED_FILE.test(name))
      .map((name) => join(directory, name)),
  );
}

function keptDirectories(store: Store, area: Area, kind: Garbage["kind"]): Garbage[] {
  return store.ownPaths(area).map((path) => ({ kind, name: basename(path), path }));
}

/** A log stays with its output, and so does the log of a step that checked a result. */
function unneededLogs(store: Store, needed: Set<Sha256>, linked: Set<Sha256>): Garbage[] {
  const keys = store.ownPaths("logs").map((path) => basename(path, ".log"));
  return keys.filter(isSha256).flatMap((key) => {
    const record = store.readRecord(key);
    const isNeeded = record && (needed.has(record.output.hash) || inputsOf(record).some((hash) => linked.has(hash)));
    return isNeeded ? [] : [{ kind: "log", name: record?.name ?? key, path: store.logPath(key) }];
  });
}
