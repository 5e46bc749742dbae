import { join, resolve } from "node:path";
import * as z from "zod/mini";
import { errorCode, errorMessage, XtError } from "../../common/errors.js";
import { type Sha256, sha256Schema } from "../../store/digest.js";
import { COARSE_TICK_MILLISECONDS, isSettled, stampOf } from "../../store/file-times.js";
import { readJson } from "../../store/files.js";
import { fingerprint, memoPath, writeMemo } from "../../store/fingerprint.js";
import { breathe, describe } from "../../store/scan.js";
import type { Session, StoredTree } from "../../store/session.js";
import type { Store } from "../../store/store.js";
import { type Entry, encodeTree } from "../../store/tree.js";
import type { LocalPath } from "../model/recipe.js";
import { type Listing, listLocal } from "./local-files.js";
import type { ProjectPlaces } from "./own-files.js";
import type { SourceSettings } from "./settings.js";

const memoSchema = z.object({
  fingerprint: z.string(),
  /** Absent while the files are so recent that another edit could leave the fingerprint unchanged. */
  address: z.optional(sha256Schema),
  firstSeenAt: z.number(),
});

/** How many times to read a source that keeps changing, before giving up. */
const ATTEMPTS = 3;

/** The digest of a local file or directory. Files are read only if their metadata changed or is very recent. */
export async function addressOfLocal(store: Store, recipe: LocalPath, settings: SourceSettings): Promise<Sha256> {
  const places = placesOf(store, settings);
  const subject = [resolve(places.directory, recipe.path), recipe.gitignore, recipe.isRootFileSystem];
  const memoFile = memoPath(store, "local", JSON.stringify(subject));
  const memo = readJson(memoFile, memoSchema);
  const startedAt = Date.now();
  return withListing(recipe, places, async (listing) => {
    const current = await fingerprint(listing.files);
    const known = memo?.fingerprint === current ? memo : undefined;
    if (known?.address) return known.address;
    const firstSeenAt = known?.firstSeenAt ?? Date.now();
    const address = encodeTree(await hashFiles(listing)).root.hash;
    // Once the times have been unchanged for a whole clock tick, any edit must change them, even if the clock is wrong.
    const hasSettled =
      startedAt - firstSeenAt > COARSE_TICK_MILLISECONDS ||
      listing.files.every(
        ([path, stats]) => stats.isDirectory() || isSettled(join(listing.root, path), stats, startedAt),
      );
    const isTrusted = hasSettled && firstChange(listing, await list(recipe, places)) === undefined;
    writeMemo(memoFile, { fingerprint: current, ...(isTrusted && { address }), firstSeenAt });
    return address;
  });
}

export function importLocal(session: Session, recipe: LocalPath, settings: SourceSettings): Promise<StoredTree> {
  return withListing(recipe, placesOf(session.store, settings), async (listing) =>
    session.copyIn(await hashFiles(listing), (file) => join(listing.root, file.path)),
  );
}

/** The entries of a local source's tree as it is now. */
export function entriesOfLocal(store: Store, recipe: LocalPath, settings: SourceSettings): Promise<Entry[]> {
  return withListing(recipe, placesOf(store, settings), hashFiles);
}

function placesOf(store: Store, { baseDirectory, lock }: SourceSettings): ProjectPlaces {
  const { temporaryDirectory } = store.system.settings;
  return { directory: baseDirectory, store: store.root, temporaryDirectory, lock: lock.path };
}

async function hashFiles({ root, files }: Listing): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const [path, stats] of files) {
    const file = join(root, path);
    entries.push(await describe(file, path, stats).catch((error: unknown) => Promise.reject(unreadable(file, error))));
    await breathe(entries.length);
  }
  return entries;
}

/** Lists a source and reads it. If that fails and a file has changed meanwhile, it starts again. */
async function withListing<T>(
  recipe: LocalPath,
  places: ProjectPlaces,
  read: (listing: Listing) => Promise<T>,
): Promise<T> {
  let listing = await list(recipe, places);
  for (let attempt = 1; ; attempt++) {
    try {
      return await read(listing);
    } catch (error) {
      const earlier = listing;
      listing = await list(recipe, places);
      const changed = firstChange(earlier, listing);
      if (changed === undefined) throw error;
      if (attempt < ATTEMPTS) continue;
      throw new XtError(
        `${changed} changed or vanished while xt was reading it. Run the command again once nothing is writing there.`,
      );
    }
  }
}

function list(recipe: LocalPath, places: ProjectPlaces): Promise<Listing> {
  return listLocal(recipe, places).catch((error: NodeJS.ErrnoException) => {
    throw unreadable(error.path ?? resolve(places.directory, recipe.path), error);
  });
}

/** The first file of a listing that has since been edited, replaced or removed. */
function firstChange(before: Listing, after: Listing): string | undefined {
  const now = new Map(after.files);
  const found = before.files.find(([path, stats]) => !stats.isDirectory() && stampOf(stats) !== stampOf(now.get(path)));
  return found && join(before.root, found[0]);
}

/** Rewords a read error, since the default advice for it is about the store, which is not at fault here. */
function unreadable(path: string, error: unknown): unknown {
  const refuse = (problem: string) => new XtError(`xt cannot read the local source ${path}: ${problem}`);
  switch (errorCode(error)) {
    case undefined:
    case "EMFILE":
    case "ENOMEM":
      return error;
    case "EACCES":
    case "EPERM":
      return refuse("permission is denied. Make it readable, or move it out of the source.");
    case "ELOOP":
      return refuse("its links lead round in a circle. Remove one of them.");
    case "ENAMETOOLONG":
      return refuse("its path is too long. Use shorter names, or fewer levels of directories.");
    default:
      return refuse(`${errorMessage(error)}. Check the file system that holds it, and run the command again.`);
  }
}
