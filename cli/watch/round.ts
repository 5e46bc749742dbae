import type { Step } from "../../engine/model/graph.js";
import type { Emit } from "../../engine/run/events.js";
import type { Relay } from "../../engine/run/relay.js";
import type { BuildRecord } from "../../store/record.js";
import { linkResult } from "../build.js";
import type { RealizeOptions } from "../commands/realize.js";
import { describeError } from "../errors.js";
import type { Project } from "../project.js";
import { buildAndReport } from "../report.js";
import type { Selection } from "../selection.js";
import { say } from "../views/output.js";
import { plainProgress } from "../views/plain.js";

export const WATCHING = "Watching for changes. Press Ctrl-C to stop.";

/** The project as it stood after one change. */
export interface Snapshot {
  project: Project;
  selection: Selection;
  /** Those that the store had then. */
  records: ReadonlyMap<Step, BuildRecord>;
}

/** One build of watch mode. Once it is superseded, it starts, says and links nothing more. */
export class Round {
  /** Never rejects. */
  readonly done: Promise<void>;
  private readonly superseded = new AbortController();
  private readonly records: Map<Step, BuildRecord>;

  constructor(
    readonly snapshot: Snapshot,
    options: RealizeOptions & { relay: Relay },
  ) {
    this.records = new Map(snapshot.records);
    this.done = this.run(options);
  }

  supersede(): void {
    this.superseded.abort();
  }

  private async run(options: RealizeOptions): Promise<void> {
    const { project, selection } = this.snapshot;
    const { signal } = this.superseded;
    const progress = plainProgress();
    const emit: Emit = (event) => {
      if (signal.aborted) return;
      if (event.type === "built" || event.type === "cached") {
        this.records.set(event.step, event.record);
        this.link(event.step);
      }
      progress.emit(event);
    };
    const context = { signal, link: false, openProgress: async () => ({ ...progress, emit }) };
    try {
      this.link();
      // One step's failure must not throw away the hour that another has put in.
      await buildAndReport(project, selection, { ...options, keepGoing: true }, context);
      if (!signal.aborted) this.link();
    } catch (error) {
      if (!signal.aborted) say(`error: ${describeError(error).message}`);
    }
    if (!signal.aborted) say(WATCHING);
  }

  /** Links each result as soon as it is ready, so that a quick recipe does not wait for a slow one. */
  private link(finished?: Step): void {
    const { project, selection } = this.snapshot;
    const { store } = project.workspace;
    for (const goal of selection.goals) {
      if (finished && finished !== goal.step && !goal.checks.includes(finished)) continue;
      const hash = this.records.get(goal.step)?.output.hash;
      const isChecked = goal.checks.every((check) => this.records.has(check));
      if (hash && isChecked && store.hasObject(hash)) linkResult(project, selection.graph, goal, this.records);
    }
  }
}
