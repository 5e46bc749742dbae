import { count, formatSeconds } from "../../common/format.js";
import type { Progress } from "../../project/caller.js";
import type { Emit, Step } from "../../project/steps.js";
import { busyShare, readCoreTimes } from "./profile-cores.js";

const SAMPLE_MILLISECONDS = 1000;
const STEPS_SHOWN = 8;

/** One step's run. Times are seconds since xt started. */
export interface Span {
  step: Step;
  start: number;
  end: number;
  outcome: "built" | "failed" | "stopped";
  phases: { name: string; start: number }[];
}

/** Records when each step of a build ran, and how busy the cores were. */
export class Profile {
  readonly spans = new Map<Step, Span>();
  /** How many cores were busy, from each sample's time until the next. */
  readonly load: { time: number; cores: number }[] = [];
  private readonly first = readCoreTimes();
  private latest = this.first;
  private sampledAt: number;
  private readonly timer = setInterval(() => this.sample(), SAMPLE_MILLISECONDS).unref();

  constructor(private readonly now = () => performance.now() / 1000) {
    this.sampledAt = now();
  }

  readonly emit: Emit = (event) => {
    const time = this.now();
    if (event.type === "started" && !this.spans.has(event.step)) {
      this.spans.set(event.step, { step: event.step, start: time, end: time, outcome: "stopped", phases: [] });
    }
    const span = "step" in event && event.step ? this.spans.get(event.step) : undefined;
    if (span?.outcome !== "stopped") return;
    span.end = time;
    if (event.type === "phase") span.phases.push({ name: event.phase, start: time });
    if (event.type === "built" || event.type === "failed") span.outcome = event.type;
  };

  /** Wraps a progress view, and records its events until it is closed. */
  observe(progress: Progress): Progress {
    return {
      emit: (event) => {
        this.emit(event);
        progress.emit(event);
      },
      close: () => {
        clearInterval(this.timer);
        this.sample();
        return progress.close();
      },
    };
  }

  /** The chain of dependent steps with the longest total time. Running more steps at once would not shorten it. */
  criticalPath(): Span[] {
    const chains = new Map<Step, { seconds: number; before: Step | undefined }>();
    const longest = (steps: Iterable<Step>) =>
      [...steps].reduce<Step | undefined>((best, step) => (secondsTo(step) > secondsTo(best) ? step : best), undefined);
    const secondsTo = (step: Step | undefined) => (step && chains.get(step)?.seconds) ?? -1;
    // In the order that they started, so each comes after its inputs.
    for (const [step, span] of this.spans) {
      const before = longest(step.inputs.values());
      chains.set(step, { seconds: Math.max(0, secondsTo(before)) + secondsOf(span), before });
    }
    const path: Span[] = [];
    for (let step = longest(chains.keys()); step; step = chains.get(step)?.before) {
      const span = this.spans.get(step);
      if (span) path.push(span);
    }
    return path.reverse();
  }

  /** The lines that end a build. */
  summary(): string[] {
    const path = this.criticalPath();
    if (path.length === 0) return [];
    const shown = new Set(path.toSorted((a, b) => secondsOf(b) - secondsOf(a)).slice(0, STEPS_SHOWN));
    const steps = path.flatMap((span) =>
      shown.has(span) ? `${span.step.name} ${formatSeconds(secondsOf(span))}` : [],
    );
    const rest = path.length > shown.size ? `, and ${count(path.length - shown.size, "shorter step")}` : "";
    const total = path.reduce((sum, span) => sum + secondsOf(span), 0);
    const share = busyShare(this.first, this.latest);
    return [
      `Critical path, ${formatSeconds(total)}: ${steps.join(" > ")}${rest}.`,
      ...(share === undefined ? [] : [`Cores busy: ${Math.round(share * 100)}% of ${this.latest?.cores}.`]),
    ];
  }

  private sample(): void {
    const times = readCoreTimes();
    const share = busyShare(this.latest, times);
    if (!times || share === undefined) return;
    this.load.push({ time: this.sampledAt, cores: share * times.cores });
    this.latest = times;
    this.sampledAt = this.now();
  }
}

function secondsOf({ start, end }: Span): number {
  return end - start;
}
