import type { UploadReport } from "../engine/remote/uploads.js";
import type { Sha256 } from "../store/digest.js";
import type { RealizeDocument } from "./documents.js";
import type { LoadedProject } from "./project.js";
/** What a realization came to. Steps go by their names. */
export interface RealizeReport {
  /** The goals that succeeded, each with what its checks wanted the user to know. */
  results: { name: string; digest: Sha256; notices: string[] }[];
  built: string[];
  cached: string[];
  failed: string[];
  upload?: UploadReport;
}

/** As `xt realize --json` prints it. */
export function realizeDocument(
  { workspace }: LoadedProject,
  { results, upload, ...steps }: RealizeReport,
): RealizeDocument {
  const entries = results.map(({ name, digest }) => [name, { path: workspace.store.objectPath(digest), digest }]);
  return {
    results: Object.fromEntries(entries),
    ...steps,
    ...(upload && { upload: { ok: upload.failed.length === 0, ...upload } }),
  };
}
