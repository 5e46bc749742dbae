// Published as xt-toolchain/project. Whatever this exports stays for good, so it exports nothing of the engine.

import { checkOption } from "../common/check-option.js";
import { anyText, listOf, type Option, objectOf } from "../common/option.js";
import type { PlanDocument, ProjectEvent, RealizeDocument } from "./documents.js";
import {
  BUILD_OPTIONS,
  type BuildOptions,
  PROJECT_OPTIONS,
  type ProjectOptions,
  REMOTE_OPTIONS,
  type RemoteOptions,
} from "./options.js";
import { plan, planDocument } from "./plan.js";
import { programCaller } from "./program-caller.js";
import { projectOf, readConfig } from "./project.js";
import { realize } from "./realize.js";
import { requireUploaded } from "./remote/choose.js";
import { realizeDocument } from "./report.js";
import { settingsOf } from "./settings.js";

export { UsageError, XtError } from "../common/errors.js";
export type {
  PlanDocument,
  PlanNode,
  ProjectEvent,
  RealizeDocument,
  StepFailureInfo,
  StepInfo,
  StepNode,
} from "./documents.js";
export type { ProjectOptions } from "./options.js";

export interface CallOptions {
  /** Stops the work. The call rejects with the signal's reason once every process of it has ended. */
  signal?: AbortSignal | undefined;
  /** Hears what happens. If it throws, the work stops and the call rejects with that error. */
  onEvent?: ((event: ProjectEvent) => void) | undefined;
}

export interface PlanOptions extends CallOptions, RemoteOptions {}

export interface RealizeOptions extends CallOptions, BuildOptions {}

/** A config that has been read. Each call looks afresh at the lock, the store, local sources and the machine. */
export interface Project {
  /** Holds `toolchain.lock` and `xt-out`. */
  readonly directory: string;
  /** The config's toolchains and recipes. */
  readonly names: readonly string[];
  /** What `realize` would build. A name may be `NAME:STEP`, and none means all. */
  plan(names?: readonly string[], options?: PlanOptions): Promise<PlanDocument>;
  /** Builds, and links each result into `xt-out`. A step that fails is listed in `failed`, and is not thrown. */
  realize(names?: readonly string[], options?: RealizeOptions): Promise<RealizeDocument>;
}

/** Reads and checks a config. It rejects with a `UsageError` if that, or an option, is wrong. */
export async function openProject(options: ProjectOptions = {}): Promise<Project> {
  const checked = checkOption(objectOf(PROJECT_OPTIONS), options, "openProject's options");
  // Settled now, so that a later change to the process's directory or variables does not reach this project.
  const settled = { ...checked, ...settingsOf(checked) };
  const source = await readConfig(settled, programCaller());
  const begin = <Rest>(table: Option<Rest>, names: unknown, { signal, onEvent, ...rest }: CallOptions) => {
    signal?.throwIfAborted();
    const given = [checkOption(listOf(anyText), names, "names"), checkOption(table, rest, "options")] as const;
    return [projectOf(source, settled, programCaller(signal, onEvent)), ...given] as const;
  };
  return {
    directory: source.directory,
    names: projectOf(source, settled, programCaller()).products.map(({ name }) => name),
    async plan(names = [], call = {}) {
      return planDocument(await plan(...begin(objectOf(REMOTE_OPTIONS), names, call)));
    },
    async realize(names = [], call = {}) {
      const [project, wanted, buildOptions] = begin(objectOf(BUILD_OPTIONS), names, call);
      const report = await realize(project, wanted, buildOptions);
      requireUploaded(report.upload, buildOptions);
      return realizeDocument(project, report);
    },
  };
}
