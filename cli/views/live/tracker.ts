import type { BuildEvent, BuildRecord, Failure, Step } from "../../../project/steps.js";

/** How far back a download's rate looks. */
const RATE_SECONDS = 5;

export interface Transfer {
  bytes: number;
  total?: number | undefined;
  /** Recent counts of bytes, oldest first. */
  samples: { at: number; bytes: number }[];
}

/** A step that is at work, or that waits for another process to do it. */
export interface Activity {
  state: "running" | "waiting";
  step: Step;
  since: number;
  phase?: string;
  lastLine?: string;
  logPath?: string | undefined;
  transfer?: Transfer;
}

export type StepState =
  | Activity
  | { state: "cached" | "built"; record: BuildRecord }
  | { state: "failed"; failure: Failure }
  | { state: "skipped" };

/** Tracks the state of a build from its events. Times are in seconds. */
export class Tracker {
  steps: readonly Step[] = [];
  private jobs = 1;
  private readonly started: number;
  private readonly states = new Map<string, StepState>();
  private readonly estimates = new Map<string, number>();

  constructor(
    private readonly estimate: (step: Step) => number,
    readonly now: () => number = () => performance.now() / 1000,
  ) {
    this.started = now();
  }

  record(event: BuildEvent): void {
    if (event.type === "planned") {
      this.steps = event.steps;
      this.jobs = event.jobs;
    } else if (event.type !== "notice") {
      const state = this.after(event);
      if (state) this.states.set(event.step.id, state);
    }
  }

  stateOf({ id }: Step): StepState | undefined {
    return this.states.get(id);
  }

  count(...states: StepState["state"][]): number {
    return [...this.states.values()].filter(({ state }) => states.includes(state)).length;
  }

  /** Oldest first, so that rows keep their places. */
  activities(): Activity[] {
    return [...this.states.values()].filter(isActivity).sort((a, b) => a.since - b.since);
  }

  elapsed(activity?: Activity): number {
    return this.now() - (activity?.since ?? this.started);
  }

  /** The fraction of a step that is done. Undefined if that is unknown, as when the step has overrun its estimate. */
  fraction(activity: Activity): number | undefined {
    const { transfer, state, step } = activity;
    if (transfer) return transfer.total ? Math.min(1, transfer.bytes / transfer.total) : undefined;
    if (state === "waiting" || step.recipe.kind !== "derivation") return undefined;
    const fraction = this.elapsed(activity) / this.expected(step);
    return fraction < 1 ? fraction : undefined;
  }

  /** Bytes a second. It falls while a download stalls. */
  rate({ bytes, samples: [oldest] }: Transfer): number {
    return oldest ? (bytes - oldest.bytes) / Math.max(0.25, this.now() - oldest.at) : 0;
  }

  /** The time left on the critical path, or all remaining work divided by the job count if that is longer. */
  secondsLeft(): number {
    const finishes = new Map<Step, number>();
    let longest = 0;
    let all = 0;
    for (const step of this.steps) {
      const own = this.leftOf(step);
      const start = [...step.inputs.values()].reduce((most, input) => Math.max(most, finishes.get(input) ?? 0), 0);
      finishes.set(step, start + own);
      longest = Math.max(longest, start + own);
      all += own;
    }
    return Math.max(longest, all / this.jobs);
  }

  private leftOf(step: Step): number {
    const state = this.stateOf(step);
    if (!state) return this.expected(step);
    if (!isActivity(state)) return 0;
    const { transfer } = state;
    const rate = transfer ? this.rate(transfer) : 0;
    if (transfer?.total && rate > 0) return Math.max(0, transfer.total - transfer.bytes) / rate;
    // A step that has overrun its estimate is assumed to need another tenth of its time so far.
    return Math.max(this.expected(step) - this.elapsed(state), this.elapsed(state) / 10);
  }

  private expected(step: Step): number {
    const seconds = this.estimates.get(step.id) ?? this.estimate(step);
    this.estimates.set(step.id, seconds);
    return seconds;
  }

  private after(event: Exclude<BuildEvent, { type: "planned" | "notice" }>): StepState | undefined {
    const { step } = event;
    const before = this.stateOf(step);
    const activity = isActivity(before) ? before : undefined;
    switch (event.type) {
      case "cached":
      case "built":
        return { state: event.type, record: event.record };
      case "failed":
        return { state: "failed", failure: event.failure };
      case "skipped":
        return { state: "skipped" };
      case "waiting":
        return { state: "waiting", step, since: this.now(), phase: "waiting", lastLine: event.reason };
      case "started":
        return { state: "running", step, since: this.now(), logPath: event.logPath };
      case "phase":
        return activity && { ...activity, phase: event.phase };
      case "output":
        return activity && !event.lastLine.startsWith("@phase ") ? { ...activity, lastLine: event.lastLine } : activity;
      case "download":
        return activity && { ...activity, transfer: this.advance(activity, event.bytes, event.total) };
      default:
        return undefined;
    }
  }

  private advance({ transfer, since }: Activity, bytes: number, total: number | undefined): Transfer {
    const at = this.now();
    // The count starts again when the next mirror is tried.
    const samples = transfer && transfer.bytes <= bytes ? transfer.samples : [{ at: transfer ? at : since, bytes: 0 }];
    if (at - (samples.at(-1)?.at ?? 0) >= 0.5) samples.push({ at, bytes });
    while (at - (samples[1]?.at ?? at) > RATE_SECONDS) samples.shift();
    return { bytes, total, samples };
  }
}

export function isActivity(state: StepState | undefined): state is Activity {
  return state?.state === "running" || state?.state === "waiting";
}
