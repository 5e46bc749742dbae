import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import * as z from "zod/mini";
import { type Sha256, sha256Schema } from "../../store/digest.js";
import { UsageError, unlessMissing } from "../../store/errors.js";
import { readJson } from "../../store/files.js";
import { describe, scanTree, walk } from "../../store/scan.js";
import type { Session, StoredTree } from "../../store/session.js";
import type { Store } from "../../store/store.js";
import { type Entry, encodeTree } from "../../store/tree.js";
import { fingerprint, memoPath, writeMemo } from "../fingerprint.js";
import type { LocalPath } from "../recipe.js";
import type { SourceSettings } from "./settings.js";

const memoSchema = z.object({ fingerprint: z.string(), address: sha256Schema });

/** Version control and xt's own results change without the sources changing. */
export function isIgnored(path: string): boolean {
  return /(^|\/)\.git$|^(xt-out|toolchain\.lock)$/.test(path);
}

/** The content address of a local file or directory. Files are read only if their metadata has changed. */
export async function addressOfLocal(store: Store, recipe: LocalPath, settings: SourceSettings): Promise<Sha256> {
  const path = resolve(settings.baseDirectory, recipe.path);
  const stats = unlessMissing(() => statSync(path));
  if (!stats) throw new UsageError(`${path} does not exist. Paths in a config are relative to the config's directory.`);
  const current = await fingerprint(stats.isDirectory() ? walk(path, { skip: isIgnored }) : [["", stats]]);
  const memoFile = memoPath(store, "local", path);
  const memo = readJson(memoFile, memoSchema);
  if (memo?.fingerprint === current) return memo.address;
  const address = encodeTree((await list(path)).entries).root.hash;
  writeMemo(memoFile, { fingerprint: current, address });
  return address;
}

export async function importLocal(session: Session, recipe: LocalPath, settings: SourceSettings): Promise<StoredTree> {
  const { root, entries } = await list(resolve(settings.baseDirectory, recipe.path));
  return session.copyIn(entries, (file) => join(root, file.path));
}

async function list(path: string): Promise<{ root: string; entries: Entry[] }> {
  const stats = statSync(path);
  if (stats.isDirectory()) return { root: path, entries: await scanTree(path, { skip: isIgnored }) };
  return { root: dirname(path), entries: [await describe(path, basename(path), stats)] };
}
