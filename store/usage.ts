import { compareText } from "../common/text.js";
import { isSha256, type Sha256 } from "./digest.js";
import { readRoots, withBuildInputs } from "./roots.js";
import { SpaceCounter } from "./space-counter.js";
import type { Area, Store } from "./store.js";
import type { Unrecorded } from "./unrecorded.js";

export interface ObjectUsage {
  digest: Sha256;
  /** The step that made it, or what it is of a seed. Copies of host tools have none. */
  name?: string;
  /** Its size if it shared no files. */
  bytes: number;
  keptAs: "result" | "input" | "unneeded";
}

/** Sizes are disk space. A shared file counts in the first of `parts` that has it, so they add up to `bytes`. */
export interface Usage {
  bytes: number;
  parts: Record<"results" | "inputs" | "unneeded" | "failed" | "scratch" | "logs" | "caches" | "records", number>;
  /** The extra space that the objects would take if they shared no files. */
  savedBySharing: number;
  results: { link: string; digest: Sha256; bytes: number }[];
  /** Largest first. */
  objects: ObjectUsage[];
}

export const NO_RECORD = "(host tools, or another object with no record)";

/** What each object is called, from the records of the steps that made it. */
export function objectNames(store: Store, unrecorded?: Unrecorded): Map<Sha256, string> {
  const names = new Map(unrecorded?.names);
  for (const { output, name, host, target } of store.records()) {
    const tuple = target ?? host;
    names.set(output.hash, tuple === undefined ? name : `${name} (${tuple})`);
  }
  return names;
}

/** `linkDirectories` may hold result links that are not registered. */
export function measure(store: Store, linkDirectories: readonly string[] = [], unrecorded?: Unrecorded): Usage {
  const space = new SpaceCounter();
  const { live } = readRoots(store, linkDirectories);
  const linked = new Set(live.map(({ hash }) => hash));
  const needed = withBuildInputs(store, live, unrecorded);
  const names = objectNames(store, unrecorded);
  const hashes = store.list("objects").filter(isSha256);
  const objects = new Map<Sha256, ObjectUsage>();
  const addObjects = (keptAs: ObjectUsage["keptAs"], belongs: (hash: Sha256) => boolean) => {
    const before = space.bytes;
    for (const digest of hashes.filter((hash) => !objects.has(hash) && belongs(hash))) {
      const name = names.get(digest);
      objects.set(digest, {
        digest,
        ...(name && { name }),
        bytes: space.add(store.objectPath(digest)).alone,
        keptAs,
      });
    }
    return space.bytes - before;
  };
  const add = (...areas: Area[]) => areas.reduce((sum, area) => sum + space.add(store.path(area)).added, 0);

  const results = addObjects("result", (hash) => linked.has(hash));
  const inputs = addObjects("input", (hash) => needed.has(hash));
  const unneeded = addObjects("unneeded", () => true);
  const savedBySharing = [...objects.values()].reduce((sum, { bytes }) => sum + bytes, 0) - space.bytes;
  const parts = {
    results,
    inputs,
    unneeded,
    failed: add("failed", "audits"),
    scratch: add("tmp"),
    logs: add("logs"),
    caches: add("cache"),
    records: add("records", "latest", "roots", "results", "seals", "locks", "files"),
  };
  return {
    bytes: space.bytes,
    parts,
    savedBySharing,
    results: live
      .flatMap(({ link, hash }) =>
        objects.has(hash) ? [{ link, digest: hash, bytes: objects.get(hash)?.bytes ?? 0 }] : [],
      )
      .sort((a, b) => compareText(a.link, b.link)),
    objects: [...objects.values()].sort((a, b) => b.bytes - a.bytes),
  };
}
