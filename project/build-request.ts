import type { Graph } from "../engine/model/graph.js";
import type { Step } from "../engine/model/step.js";
import type { UploadReport } from "../engine/remote/uploads.js";
import type { Relay } from "../engine/run/relay.js";
import type { Product } from "../recipes/lower.js";
import type { BuildRecord } from "../store/record.js";
import type { OpenProgress } from "./caller.js";
import type { Goal } from "./selection.js";
/** What one build is to do. */
export interface BuildRequest {
  graph: Graph;
  /** The steps whose outputs must end up on disk. */
  wanted: readonly Step[];
  /** Their open versions are pinned, and their warnings given. */
  products: readonly Product[];
  /** Those of these that succeed, checks and all, are linked into `xt-out`. */
  linked: readonly Goal[];
}

/** How one build is stopped and shown, where that is not as the project's caller would have it. */
export interface BuildContext {
  signal: AbortSignal;
  openProgress: OpenProgress;
  /** Lets running steps outlive `signal`, for the next build to take over. */
  relay?: Relay;
}

export interface BuildOutcome {
  records: ReadonlyMap<Step, BuildRecord>;
  built: Step[];
  cached: Step[];
  failed: Step[];
  /** Present where the build was to upload. */
  upload?: UploadReport;
}
