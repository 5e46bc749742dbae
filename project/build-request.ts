import type { Graph } from "../engine/model/graph.js";
import type { SeedArchive } from "../engine/model/root.js";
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
  /** The build pins their open versions and shows their warnings. */
  products: readonly Product[];
  /** Each is linked into `xt-out` if it and its checks succeed. */
  linked: readonly Goal[];
  /** Packages of the seed that must end up in the store, though no step may run. */
  packages?: readonly SeedArchive[];
}

/** Overrides how the project's caller would cancel and display one build. */
export interface BuildContext {
  signal: AbortSignal;
  openProgress: OpenProgress;
  /** Lets running steps outlive `signal`, for the next build to take over. */
  relay?: Relay;
}

/** What became of a request's `packages`. */
export interface SeedOutcome {
  /** The files that the store did not have. */
  fetched: readonly string[];
  /** For each that could not be had, why. */
  problems: readonly string[];
}

export interface BuildOutcome {
  records: ReadonlyMap<Step, BuildRecord>;
  built: Step[];
  cached: Step[];
  failed: Step[];
  seed?: SeedOutcome;
  /** Present if uploading is on. */
  upload?: UploadReport;
}
