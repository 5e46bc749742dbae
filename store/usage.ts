import { compareText } from "../common/text.js";
import { isSha256, type Sha256 } from "./digest.js";
import { Ledger } from "./ledger.js";
import { readRoots, withBuildInputs } from "./roots.js";
import type { Area, Store } from "./store.js";

export interface ObjectUsage {
  digest: Sha256;
  /** The step that made it. Copies of host tools have none. */
  name?: string;
  /** On its own, with nothing shared. */
  bytes: number;
  keptAs: "result" | "input" | "unneeded";
}

/** Sizes are disk space. A shared file counts in the first of `parts` that has it, so they add up to `bytes`. */
export interface Usage {
  bytes: number;
  parts: Record<"results" | "inputs" | "unneeded" | "failed" | "scratch" | "logs" | "caches" | "records", number>;
  /** What the objects would take beyond their present size if each had its own files. */
  savedBySharing: number;
  results: { link: string; digest: Sha256; bytes: number }[];
  /** Largest first. */
  objects: ObjectUsage[];
}

export const NO_RECORD = "(host tools, or another object with no record)";

/** What each object is called, from the records of the steps that made it. */
export function objectNames(store: Store): Map<Sha256, string> {
  return new Map(
    store.records().map(({ output, name, host, target }) => {
      const tuple = target ?? host;
      return [output.hash, tuple === undefined ? name : `${name} (${tuple})`];
    }),
  );
}

/** `linkDirectories` may hold result links that are not registered. */
export function measure(store: Store, linkDirectories: readonly string[] = []): Usage {
  const ledger = new Ledger();
  const { live } = readRoots(store, linkDirectories);
  const linked = new Set(live.map(({ hash }) => hash));
  const needed = withBuildInputs(store, live);
  const names = objectNames(store);
  const hashes = store.list("objects").filter(isSha256);
  const objects = new Map<Sha256, ObjectUsage>();
  const enterObjects = (keptAs: ObjectUsage["keptAs"], belongs: (hash: Sha256) => boolean) => {
    const before = ledger.bytes;
    for (const digest of hashes.filter((hash) => !objects.has(hash) && belongs(hash))) {
      const name = names.get(digest);
      objects.set(digest, {
        digest,
        ...(name && { name }),
        bytes: ledger.enter(store.objectPath(digest)).alone,
        keptAs,
      });
    }
    return ledger.bytes - before;
  };
  const enter = (...areas: Area[]) => areas.reduce((sum, area) => sum + ledger.enter(store.path(area)).added, 0);

  const results = enterObjects("result", (hash) => linked.has(hash));
  const inputs = enterObjects("input", (hash) => needed.has(hash));
  const unneeded = enterObjects("unneeded", () => true);
  const savedBySharing = [...objects.values()].reduce((sum, { bytes }) => sum + bytes, 0) - ledger.bytes;
  const parts = {
    results,
    inputs,
    unneeded,
    failed: enter("failed", "audits"),
    scratch: enter("tmp"),
    logs: enter("logs"),
    caches: enter("cache"),
    records: enter("records", "latest", "roots", "results", "seals", "locks", "files"),
  };
  return {
    bytes: ledger.bytes,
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
