import { XtError } from "../../common/errors.js";
import type { SeedArchive } from "../../engine/model/root.js";
import type { Remote } from "../../engine/remote/remote.js";
import { addressOfArchive } from "../../engine/root/pinned/archives.js";
import type { FetchContext } from "../../engine/sources/settings.js";
import type { Digest } from "../../store/digest.js";
import type { SeedOutcome } from "../build-request.js";
import type { LoadedProject } from "../project.js";

export interface SeedOrder {
  /** Packages that must end up in the store. */
  toStore: readonly SeedArchive[];
  /** Packages that must end up in the remote cache. They are fetched only if it lacks them. */
  toUpload: readonly SeedArchive[];
}

/** Moves a seed's packages outside of any step, and goes on after one that cannot be had. */
export async function supplySeed(
  { workspace }: LoadedProject,
  { toStore, toUpload }: SeedOrder,
  context: FetchContext,
  remote: Remote | undefined,
): Promise<SeedOutcome> {
  if (toStore.length + toUpload.length === 0) return { fetched: [], problems: [] };
  const { session } = context;
  const fromCache = remote && ((object: Digest) => remote.downloadIfHeld(session, object));
  const fetcher = await workspace.roots.pinned.fetcher({ ...context, fromCache });
  const stored = await Promise.allSettled(toStore.map((archive) => fetcher.archive(archive)));
  const offered = await Promise.allSettled(
    toUpload.map((archive) =>
      remote?.publishObject(session, archive.file, addressOfArchive(archive), () => fetcher.archive(archive)),
    ),
  );
  await remote?.finishUploads();
  context.signal.throwIfAborted();
  for (const result of offered) if (result.status === "rejected") throw result.reason;
  const problems = stored.flatMap((result) => {
    if (result.status === "fulfilled") return [];
    if (result.reason instanceof XtError) return [result.reason.message];
    throw result.reason;
  });
  return { fetched: fetcher.fetched, problems };
}
