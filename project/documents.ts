// The JSON that the commands print and the library gives. All of it is published, so a field is never taken away.

/** One step of a graph. Equal steps have equal ids. */
export interface StepInfo {
  id: string;
  name: string;
  /** The tuple of the machine that its output runs on. */
  host?: string;
  /** The tuple of the machine that its output serves. */
  target?: string;
}

export interface StepNode extends StepInfo {
  /** The ids of the steps that it uses. */
  inputs: string[];
}

export interface NeededStep extends StepInfo {
  /** The toolchains and recipes that it serves, among those that were asked for. */
  neededBy: string[];
}

/** As `xt plan --json` prints it. */
export interface PlanDocument {
  /** The id of the step that each name stands for. */
  roots: Record<string, string>;
  /** Each after its inputs. */
  nodes: PlanNode[];
  /** What the steps that are not cached should take, added up. */
  seconds: number;
  /** By toolchain: what of it xt's own tests have never built and run. Absent if there is none. */
  untried?: Record<string, string>;
  /** What is wrong with each toolchain or recipe that the command left out. The library rejects instead. */
  invalid?: Record<string, string>;
}

export interface PlanNode extends StepNode, NeededStep {
  /** `maybe` was built before, and waits on an input that may come out identical. */
  status: "cached" | "build" | "maybe";
  /** It is cached only in the remote cache. */
  remote?: boolean;
}

/** As `xt realize --json` prints it. Steps go by their names. */
export interface RealizeDocument {
  /**
   * What succeeded, checks and all: its place in the store, and the digest of its contents. `check` says how far a
   * toolchain's check got. For a recipe it is the least among the toolchains that built it.
   */
  results: Record<string, { path: string; digest: string; check?: "ran" | "linked" | "inspected" }>;
  built: string[];
  cached: string[];
  failed: string[];
  /** The steps of `failed`, in full. Absent if there are none. */
  failures?: NeededStep[];
  /** What is wrong with each toolchain or recipe that the command left out. The library rejects instead. */
  invalid?: Record<string, string>;
  /** Present where uploading is on. */
  upload?: { ok: boolean; uploaded: string[]; present: string[]; failed: string[]; bytes: number; problem?: string };
}

/** Why a step failed. */
export interface StepFailureInfo {
  reason: string;
  /** The lines of the log around its first real error. */
  excerpt?: string[];
  logPath?: string;
  /** Where its build directory is kept. */
  buildDirectory?: string;
  /** The toolchains and recipes that the step serves, among those that were asked for. */
  neededBy?: string[];
}

/** What happens during a build. Later releases may add types and fields, so pass over those that you do not know. */
export type ProjectEvent =
  | { type: "planned"; steps: StepNode[]; jobs: number }
  | { type: "cached"; step: StepInfo; digest: string }
  | { type: "waiting"; step: StepInfo; reason: string }
  | { type: "started"; step: StepInfo; logPath?: string }
  | { type: "phase"; step: StepInfo; phase: string }
  | { type: "output"; step: StepInfo; lastLine: string }
  | { type: "download"; step: StepInfo; bytes: number; total?: number }
  | { type: "built"; step: StepInfo; digest: string; seconds: number; notices: string[] }
  | { type: "failed"; step: StepInfo; failure: StepFailureInfo }
  | { type: "skipped"; step: StepInfo }
  | { type: "notice"; message: string; step?: StepInfo };
