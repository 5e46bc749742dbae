import { isBuildStep } from "../engine/model/step.js";
import type { UploadReport } from "../engine/remote/uploads.js";
import { addressOfArchive } from "../engine/root/pinned/archives.js";
import { build } from "./build.js";
import { type MirrorReport, requireMirrorPlace, writeMirror } from "./mirror.js";
import type { RemoteOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { requestForSteps } from "./ready.js";
import { fallbackNotice } from "./root/notices.js";
import { packagesOf, partsToRun } from "./seed/needs.js";
import { seedProblem } from "./seed/problems.js";
import { productsOf, select } from "./selection.js";

export interface FetchOptions extends RemoteOptions {
  /** A directory to copy the archives to. */
  writeMirror?: string;
}

export interface FetchReport {
  /** How many sources there are, how many the store has, and how many it got just now. */
  sources: number;
  stored: number;
  fetched: number;
  bytes: number;
  /** The same for the packages of the pinned root, with the files that the store lacks and why. */
  seed: { packages: number; stored: number; fetched: number; bytes: number; missing: string[]; problem?: string };
  upload: UploadReport | undefined;
  mirror: MirrorReport | undefined;
}

/** Fetches and pins every source and seed package that the names need, and continues after a failure. */
export async function fetchSources(
  project: LoadedProject,
  names: readonly string[],
  options: FetchOptions,
): Promise<FetchReport> {
  const { goals, graph } = select(project, names);
  const sources = graph.steps.filter((step) => !isBuildStep(step));
  const packages = packagesOf(partsToRun(project, graph.steps));
  const directory =
    options.writeMirror === undefined ? undefined : requireMirrorPlace(project, options.writeMirror, packages);
  const fallback = fallbackNotice(project, productsOf(goals));
  if (fallback) project.caller.tell("note", fallback);

  const request = { ...requestForSteps(goals, sources), packages };
  const { records, built, seed, upload } = await build(project, request, { ...options, keepGoing: true });
  const stored = packages.filter((archive) => project.workspace.store.hasObject(addressOfArchive(archive).hash));
  const problem = seedProblem(seed);
  return {
    sources: sources.length,
    stored: records.size,
    fetched: built.length,
    bytes: [...records.values()].reduce((sum, record) => sum + record.bytes, 0),
    seed: {
      packages: packages.length,
      stored: stored.length,
      fetched: seed?.fetched.length ?? 0,
      bytes: stored.reduce((sum, { size }) => sum + size, 0),
      missing: packages.filter((archive) => !stored.includes(archive)).map(({ file }) => file),
      ...(problem !== undefined && { problem }),
    },
    upload,
    mirror: directory === undefined ? undefined : await writeMirror(project, directory, records, stored),
  };
}
