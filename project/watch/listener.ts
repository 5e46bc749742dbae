import type { Step } from "../../engine/model/step.js";
import type { OpenProgress } from "../caller.js";
import type { LoadedProject } from "../project.js";
import type { RealizeReport } from "../report.js";

/** Receives watch mode's events. */
export interface WatchListener {
  /** These paths changed, so the project is read again. */
  onChange(paths: readonly string[]): void;
  /** A change made a running step needless. */
  onCancel(step: Step): void;
  /** Shows one build, which `run` performs. `run` returns undefined if a later change superseded the build. */
  onBuild(
    project: LoadedProject,
    run: (openProgress: OpenProgress) => Promise<RealizeReport | undefined>,
  ): Promise<void>;
  /** The config is broken, or a build could not run. Watching goes on. */
  onError(error: unknown): void;
  /** There is nothing to do until the next change. */
  onIdle(): void;
}
