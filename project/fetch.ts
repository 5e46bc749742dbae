import { isBuildStep } from "../engine/model/step.js";
import type { UploadReport } from "../engine/remote/uploads.js";
import { build } from "./build.js";
import type { RemoteOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { requestForSteps } from "./ready.js";
import { select } from "./selection.js";
export interface FetchReport {
  /** How many sources there are, how many the store has, and how many it got just now. */
  sources: number;
  stored: number;
  fetched: number;
  bytes: number;
  upload: UploadReport | undefined;
}

/** Fetches and pins every source that the names need, and continues after a failure. */
export async function fetchSources(
  project: LoadedProject,
  names: readonly string[],
  options: RemoteOptions,
): Promise<FetchReport> {
  const { goals, graph } = select(project, names);
  const sources = graph.steps.filter((step) => !isBuildStep(step));
  const { records, built, upload } = await build(project, requestForSteps(goals, sources), {
    ...options,
    keepGoing: true,
  });
  const bytes = [...records.values()].reduce((sum, record) => sum + record.bytes, 0);
  return { sources: sources.length, stored: records.size, fetched: built.length, bytes, upload };
}
