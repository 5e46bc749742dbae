import type { Step } from "../../engine/model/step.js";
import type { Emit } from "../../engine/run/events.js";
import type { Relay } from "../../engine/run/relay.js";
import type { BuildRecord } from "../../store/record.js";
import { build, reportOf, requestFor } from "../build.js";
import type { OpenProgress } from "../caller.js";
import type { BuildOptions } from "../options.js";
import type { LoadedProject } from "../project.js";
import type { RealizeReport } from "../report.js";
import { linkResults } from "../results.js";
import type { Selection } from "../selection.js";
import type { WatchListener } from "./listener.js";

/** The project as it stood after one change. */
export interface RoundInputs {
  project: LoadedProject;
  selection: Selection;
  /** The records that the store had at that time. */
  records: ReadonlyMap<Step, BuildRecord>;
}

/** One build in watch mode. Once superseded, it starts no more steps, reports nothing and links nothing. */
export class Round {
  /** Never rejects. */
  readonly done: Promise<void>;
  private readonly superseded = new AbortController();
  private readonly records: Map<Step, BuildRecord>;

  constructor(
    readonly inputs: RoundInputs,
    private readonly options: BuildOptions,
    private readonly relay: Relay,
    listener: WatchListener,
  ) {
    this.records = new Map(inputs.records);
    const { signal } = this.superseded;
    this.done = listener
      .onBuild(inputs.project, (openProgress) => this.build(openProgress))
      .catch((error: unknown) => signal.aborted || listener.onError(error))
      .then(() => void (signal.aborted || listener.onIdle()));
  }

  supersede(): void {
    this.superseded.abort();
  }

  private async build(open: OpenProgress): Promise<RealizeReport | undefined> {
    const { project, selection } = this.inputs;
    const { signal } = this.superseded;
    const openProgress: OpenProgress = async (estimate) => {
      const progress = await open(estimate);
      const emit: Emit = (event) => {
        if (signal.aborted) return;
        if (event.type === "built" || event.type === "cached") this.link(event.step, event.record);
        progress.emit(event);
      };
      return { ...progress, emit };
    };
    linkResults(project, selection.goals, this.records);
    // One step's failure must not cancel other steps, which may have run for an hour.
    const options = { ...this.options, keepGoing: true };
    const request = requestFor(selection, { link: false });
    const outcome = await build(project, request, options, { signal, openProgress, relay: this.relay });
    if (signal.aborted) return undefined;
    linkResults(project, selection.goals, outcome.records);
    return reportOf(selection.goals, outcome);
  }

  /** Links each result as soon as it is ready, so that a quick recipe does not wait for a slow one. */
  private link(finished: Step, record: BuildRecord): void {
    const { project, selection } = this.inputs;
    this.records.set(finished, record);
    const concerned = selection.goals.filter(({ step, checks }) => step === finished || checks.includes(finished));
    linkResults(project, concerned, this.records);
  }
}
