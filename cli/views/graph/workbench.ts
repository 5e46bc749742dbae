import { statSync } from "node:fs";
import { count, formatSeconds } from "../../../common/format.js";
import { Graph, type Step } from "../../../engine/model/graph.js";
import type { Emit, Failure } from "../../../engine/run/events.js";
import { expectedSeconds } from "../../../engine/run/plan.js";
import { type BuildOptions, build, chooseRemote } from "../../build.js";
import { openProject, type ProjectOptions } from "../../project.js";
import { type Goal, type Selection, select } from "../../selection.js";
import { Tracker } from "../live/tracker.js";
import { Survey } from "./survey.js";

const STOPPED = "Stopped. Finished steps are kept.";

export async function surveyProject(
  names: readonly string[],
  options: ProjectOptions & BuildOptions,
  failures?: ReadonlyMap<string, Failure>,
): Promise<Survey> {
  const project = await openProject(options);
  // Steps that run on workers have other keys.
  await chooseRemote(project, options);
  return Survey.take(project, select(project, names), failures);
}

/** The project behind the viewer: it keeps the survey current, and runs one build at a time. */
export class Workbench {
  /** Those of the last build, by step id. */
  readonly failures = new Map<string, Failure>();
  private stopper: AbortController | undefined;
  private storeStamp = "";

  constructor(
    public survey: Survey,
    private readonly names: readonly string[],
    private readonly options: ProjectOptions & BuildOptions,
  ) {}

  get isBuilding(): boolean {
    return this.stopper !== undefined;
  }

  async reload(): Promise<void> {
    this.survey = await surveyProject(this.names, this.options, this.failures);
  }

  /** Looks again if another xt has changed the store, or is at work and may have been killed. */
  async poll(): Promise<void> {
    const { project, selection } = this.survey;
    const stamp = (["records", "logs", "failed", "objects", "locks"] as const)
      .map((area) => statSync(project.workspace.store.path(area), { throwIfNoEntry: false })?.mtimeMs)
      .join();
    const isBusy = selection.graph.steps.some((step) => this.survey.conditionOf(step) === "running");
    if (stamp === this.storeStamp && !isBusy) return;
    this.storeStamp = stamp;
    this.survey = await Survey.take(project, selection, this.failures);
  }

  /**
   * Builds goals and links them as `xt realize` does, or builds one inner step and links nothing.
   * Gives a sentence on how it went.
   */
  async build(what: readonly Goal[] | Step, onNotice: (message: string) => void): Promise<string> {
    const { project, selection: whole } = this.survey;
    const link = !("id" in what);
    const selection =
      "id" in what
        ? this.selectStep(what)
        : select(
            project,
            what.map(({ name }) => name),
          );
    const tracker = new Tracker((step) => expectedSeconds(project.workspace, step));
    const emit: Emit = (event) => {
      tracker.record(event);
      if (event.type === "failed") this.failures.set(event.step.id, event.failure);
      if (event.type === "notice") onNotice(event.message);
    };
    this.failures.clear();
    this.stopper = new AbortController();
    this.survey.tracker = tracker;
    const { signal } = this.stopper;
    try {
      const openProgress = async () => ({ emit, close: async () => {} });
      const { built, failed } = await build(project, selection, this.options, { signal, link, openProgress });
      if (signal.aborted) return STOPPED;
      if (failed.length > 0)
        return `Failed: ${failed.map(({ name }) => name).join(", ")}. Enter says why, and l shows the log.`;
      if (built.length === 0) return "Already up to date.";
      return `Built ${count(built.length, "step")} in ${formatSeconds(tracker.elapsed())}.`;
    } catch (error) {
      if (signal.aborted) return STOPPED;
      throw error;
    } finally {
      try {
        this.survey = await Survey.take(project, whole, this.failures);
      } finally {
        this.stopper = undefined;
      }
    }
  }

  stop(): void {
    this.stopper?.abort();
  }

  private selectStep(step: Step): Selection {
    const graph = new Graph([step.recipe]);
    const goals = this.survey.goalsOf(step).slice(0, 1);
    return { graph, goals: goals.map((goal) => ({ ...goal, step: graph.stepOf(step.recipe), checks: [] })) };
  }
}
