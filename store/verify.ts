import { lstatSync, renameSync, type Stats } from "node:fs";
import { basename, join } from "node:path";
import { bestEffort, errorCode, errorMessage } from "../common/errors.js";
import { withCollector } from "./collector.js";
import { isSha256, type Sha256 } from "./digest.js";
import { randomName, readLink } from "./files.js";
import type { WaitOptions } from "./lock.js";
import type { BuildRecord } from "./record.js";
import { breathe, describe, walk } from "./scan.js";
import { isSignOfDamage } from "./seal.js";
import { COLLECTOR_LOCK } from "./session.js";
import type { Store } from "./store.js";
import { type Entry, encodeTree } from "./tree.js";
import type { Unrecorded } from "./unrecorded.js";
import { objectNames } from "./usage.js";

export interface Damage {
  kind: "object" | "shared file" | "record" | "link" | "lock";
  path: string;
  /** The step that made it, where that is known. */
  name?: string;
  problem: string;
}

export interface Verification {
  objects: number;
  sharedFiles: number;
  records: number;
  damaged: Damage[];
  /** Items that this process could not read, for a reason such as permissions. They may be intact. */
  unchecked: Damage[];
}

const MAX_FILES_NAMED = 5;

/** Hashes everything in a store again. It takes no lock and writes nothing, so builds and collectors can run beside it. */
export async function verifyStore(
  store: Store,
  keyOf: (record: BuildRecord) => Sha256,
  unrecorded?: Unrecorded,
): Promise<Verification> {
  const hasher = new Hasher();
  const names = objectNames(store, unrecorded);
  const damaged: Damage[] = [];
  const unchecked: Damage[] = [];
  const check = async (kind: Damage["kind"], path: string, find: (stats: Stats) => Promise<string | undefined>) => {
    const name = kind === "object" ? names.get(basename(path) as Sha256) : undefined;
    const item = { kind, path, ...(name && { name }) };
    try {
      const problem = await confirmed(path, find);
      if (problem !== undefined) damaged.push({ ...item, problem });
    } catch (error) {
      unchecked.push({ ...item, problem: errorMessage(error) });
    }
  };

  const sharedFiles = store.list("files").filter((name) => isSha256(name.replace(/\.x$/, "")));
  const damagedInodes = new Set<number>();
  for (const [index, name] of sharedFiles.entries()) {
    const path = store.path("files", name);
    await check("shared file", path, async (stats) => {
      const entry = await hasher.describe(path, name, stats);
      if (entry.type === "file" && store.sharedFilePath(entry) === path) return undefined;
      damagedInodes.add(stats.ino);
      return "its contents or its mode have changed";
    });
    await breathe(index);
  }

  const objects = store.list("objects").filter(isSha256);
  for (const hash of objects) {
    const root = store.objectPath(hash);
    await check("object", root, async (stats) => {
      if (!stats.isDirectory()) return "it is not a directory";
      const entries: Entry[] = [];
      const changed: string[] = [];
      for (const [path, file] of walk(root)) {
        await breathe(entries.push(await hasher.describe(join(root, path), path, file)));
        if (damagedInodes.has(file.ino)) changed.push(path);
      }
      if (encodeTree(entries).root.hash === hash) return undefined;
      if (changed.length === 0) return "a file was added, removed, renamed or replaced";
      return `changed: ${changed.slice(0, MAX_FILES_NAMED).join(", ")}${changed.length > MAX_FILES_NAMED ? " and more" : ""}`;
    });
  }

  const keys = store
    .list("records")
    .map((name) => name.replace(/\.json$/, ""))
    .filter(isSha256);
  for (const key of keys) {
    await check("record", store.recordPath(key), async () => {
      const record = store.readRecord(key);
      if (!record) return "it cannot be read as a record";
      return keyOf(record) === key ? undefined : "its key is not the hash of its explanation";
    });
  }
  for (const area of ["latest", "roots"] as const) {
    for (const path of store
      .list(area)
      .filter(isSha256)
      .map((name) => store.path(area, name))) {
      await check("link", path, async () => (readLink(path) === undefined ? "it is not a link" : undefined));
    }
  }
  for (const path of store.ownPaths("locks")) {
    await check("lock", path, async (stats) => (stats.isFile() ? undefined : "it is not a file"));
  }
  return { objects: objects.length, sharedFiles: sharedFiles.length, records: keys.length, damaged, unchecked };
}

/** Checks a path twice, because an item that `xt gc` removes while it is being read looks damaged the first time. */
async function confirmed(
  path: string,
  find: (stats: Stats) => Promise<string | undefined>,
): Promise<string | undefined> {
  const look = async () => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const problem = await find(stats).catch((error: unknown) => {
      const isOwn = stats.uid === process.getuid?.();
      if (errorCode(error) === "ENAMETOOLONG") return "a path in it is too long to be read";
      if (isSignOfDamage(error) || (isOwn && errorCode(error) === "EACCES")) return errorMessage(error);
      throw error;
    });
    return problem !== undefined && lstatSync(path, { throwIfNoEntry: false })?.ino === stats.ino ? problem : undefined;
  };
  return (await look()) && look();
}

/** Reads a file once, however many objects share it. */
class Hasher {
  private readonly seen = new Map<string, Entry>();

  async describe(file: string, path: string, stats: Stats): Promise<Entry> {
    if (!stats.isFile()) return describe(file, path, stats);
    const id = `${stats.ino} ${stats.ctimeMs} ${stats.birthtimeMs} ${stats.size}`;
    const entry = this.seen.get(id) ?? (await describe(file, path, stats));
    this.seen.set(id, entry);
    return { ...entry, path };
  }
}

/**
 * Drops damaged items and the records that name them. Returns those that remain, each with the reason, or with
 * undefined if a running build uses it.
 */
export async function repairStore(
  store: Store,
  damaged: readonly Damage[],
  options: WaitOptions = {},
): Promise<Map<Damage, string | undefined>> {
  const { result: inUse, stuck } = await withCollector(store, options, async ({ pinned, discard }) => {
    // Objects in use are kept. Removing one during a build could store a wrong output under a valid key.
    const inUse = new Set(
      damaged.filter(({ kind, path }) => kind === "object" && pinned.has(basename(path) as Sha256)),
    );
    const paths = new Set(damaged.flatMap((damage) => (inUse.has(damage) ? [] : [damage.path])));
    for (const { key, output } of store.records())
      if (paths.has(store.objectPath(output.hash))) discard(store.recordPath(key));
    // The collector has replaced its own lock already, if that was the damaged one.
    paths.delete(store.path("locks", COLLECTOR_LOCK));
    for (const path of paths) discard(path);
    // Another user's object cannot be deleted, but it can be renamed so that no build finds it.
    for (const { kind, path } of damaged)
      if (kind === "object" && paths.has(path))
        bestEffort(() => renameSync(path, store.path("objects", `damaged-${randomName()}`)));
    return inUse;
  });
  const stays = ({ path }: Damage) => stuck.has(path) && lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  const remaining = damaged.filter((damage) => inUse.has(damage) || stays(damage));
  return new Map(remaining.map((damage) => [damage, stuck.get(damage.path)]));
}
