import { lstatSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { type Collector, isHeld, outsideAreas, withCollector } from "./collector.js";
import { isSha256, type Sha256 } from "./digest.js";
import { unlessMissing } from "./errors.js";
import { removeTree } from "./files.js";
import { Ledger } from "./ledger.js";
import { inputsOf } from "./record.js";
import { readRoots, withBuildInputs } from "./roots.js";
import { COLLECTOR_LOCK } from "./session.js";
import type { Area, Store } from "./store.js";
import { NO_RECORD, objectNames } from "./usage.js";

/** With neither limit, all that is not needed goes. With one or both, just what they call for. */
export interface GcPolicy {
  dryRun?: boolean;
  /** Bytes. What was used longest ago goes first, and the caches last. */
  maxSize?: number;
  /** Seconds since it was last built or used. */
  olderThan?: number;
  /** Lets go of what results were built from. */
  dropInputs?: boolean;
  /** Lets go of the compiler cache and APT's indexes. */
  dropCaches?: boolean;
}

export interface Garbage {
  kind: "object" | "failed build" | "audit" | "log" | "cache" | "leftover";
  name: string;
  path: string;
}

export interface GcReport {
  /** Each with the space that it freed, given those before it. */
  removed: (Garbage & { bytes: number })[];
  freedBytes: number;
  remainingBytes: number;
  /** How many other xt processes had the store open. */
  running: number;
}

const UNFINISHED_FILE = /^([0-9a-f]{64}(\.json)?|format)\.[0-9a-f]{12}\.tmp$/;
const KEPT_DIRECTORY = /-[0-9a-f]{8,}$/;
const SHARED_FILE = /^[0-9a-f]{64}(\.x)?$/;
const LARGE_CACHES = ["apt", "ccache"];

/** Removes what nothing needs. Records stay: they are small, and later steps are keyed by them. */
export async function collectGarbage(store: Store, policy: GcPolicy): Promise<GcReport> {
  if (!store.exists()) return { removed: [], freedBytes: 0, remainingBytes: 0, running: 0 };
  const report = await withCollector(store, async (collector) => {
    const chosen = choose(store, collector, policy);
    if (policy.dryRun) return chosen;
    for (const { path } of chosen.removed) collector.discard(path);
    for (const name of store.list("locks")) if (name !== COLLECTOR_LOCK) await isHeld(store.path("locks", name));
    return chosen;
  });
  if (!policy.dryRun) for (const path of unusedSharedFiles(store)) removeTree(path);
  return report;
}

function choose(store: Store, collector: Collector, policy: GcPolicy): GcReport {
  const { running, pinned } = collector;
  // After the pins were read: a session links its results before it lets go of them.
  const roots = readRoots(store);
  const linked = new Set(roots.live.map(({ hash }) => hash));
  const needed = policy.dropInputs ? linked : withBuildInputs(store, linked);
  const ledger = openLedger(store);
  const before = ledger.bytes;
  const removed: GcReport["removed"] = [];
  const remove = (garbage: Garbage) => {
    const parts = [garbage.path, ...outsideAreas(store, garbage.path)];
    removed.push({ ...garbage, bytes: parts.reduce((sum, path) => sum + ledger.release(path), 0) });
  };
  // Pins cover objects only, so all else waits until no xt is running.
  const whenIdle = <T>(items: T[]) => (running === 0 ? items : []);

  const leftovers = [...collector.abandoned, ...whenIdle([...roots.dead, ...unfinishedFiles(store)])];
  for (const path of [...leftovers, ...unusedSharedFiles(store)])
    remove({ kind: "leftover", name: basename(path), path });

  const names = objectNames(store);
  const unneeded = store
    .list("objects")
    .filter(isSha256)
    .filter((hash) => !needed.has(hash) && !pinned.has(hash));
  const candidates = [
    ...unneeded.map(
      (hash): Garbage => ({ kind: "object", name: names.get(hash) ?? NO_RECORD, path: store.objectPath(hash) }),
    ),
    ...whenIdle([...keptDirectories(store, "failed", "failed build"), ...keptDirectories(store, "audits", "audit")]),
    ...whenIdle(unneededLogs(store, needed, linked)),
  ].map((garbage) => ({ garbage, usedAt: lstatSync(garbage.path, { throwIfNoEntry: false })?.ctimeMs ?? 0 }));
  const { maxSize, olderThan } = policy;
  const isTooLarge = () => maxSize !== undefined && ledger.bytes > maxSize;
  const isUnlimited = maxSize === undefined && olderThan === undefined;
  for (const { garbage, usedAt } of candidates.sort((a, b) => a.usedAt - b.usedAt)) {
    const isOld = olderThan !== undefined && usedAt <= Date.now() - olderThan * 1000;
    if (isUnlimited || isOld || isTooLarge()) remove(garbage);
  }
  for (const name of whenIdle(store.list("cache").filter((name) => LARGE_CACHES.includes(name)))) {
    if (policy.dropCaches || isTooLarge()) remove({ kind: "cache", name, path: store.path("cache", name) });
  }
  return { removed, freedBytes: before - ledger.bytes, remainingBytes: ledger.bytes, running };
}

/** Enters everything that can be removed by its own path. A shared file belongs to the objects that have it. */
function openLedger(store: Store): Ledger {
  const ledger = new Ledger();
  const paths = (area: Area) => store.list(area).map((name) => store.path(area, name));
  const areas: Area[] = ["objects", "records", "latest", "roots", "logs", "cache"];
  const workAreas = [...paths("tmp"), ...paths("failed"), ...paths("audits")];
  const outside = workAreas.flatMap((path) => outsideAreas(store, path));
  for (const path of [...areas.flatMap(paths), ...workAreas, ...outside]) ledger.enter(path);
  for (const path of unusedSharedFiles(store)) ledger.enter(path);
  return ledger;
}

function unusedSharedFiles(store: Store): string[] {
  const paths = store.list("files").flatMap((name) => (SHARED_FILE.test(name) ? [store.path("files", name)] : []));
  return paths.filter((path) => lstatSync(path, { throwIfNoEntry: false })?.nlink === 1);
}

function unfinishedFiles(store: Store): string[] {
  const directories = [store.root, store.path("records"), store.path("latest"), store.path("roots")];
  return directories.flatMap((directory) =>
    (unlessMissing(() => readdirSync(directory)) ?? [])
      .filter((name) => UNFINISHED_FILE.test(name))
      .map((name) => join(directory, name)),
  );
}

function keptDirectories(store: Store, area: Area, kind: Garbage["kind"]): Garbage[] {
  return store
    .list(area)
    .flatMap((name) => (KEPT_DIRECTORY.test(name) ? [{ kind, name, path: store.path(area, name) }] : []));
}

/** A log stays with its output, and so does the log of a step that checked a result. */
function unneededLogs(store: Store, needed: Set<Sha256>, linked: Set<Sha256>): Garbage[] {
  const keys = store.list("logs").map((name) => name.replace(/\.log$/, ""));
  return keys.filter(isSha256).flatMap((key) => {
    const record = store.readRecord(key);
    const isNeeded = record && (needed.has(record.output.hash) || inputsOf(record).some((hash) => linked.has(hash)));
    return isNeeded ? [] : [{ kind: "log", name: record?.name ?? key, path: store.logPath(key) }];
  });
}
