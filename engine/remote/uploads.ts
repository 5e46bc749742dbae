import pLimit from "p-limit";
import { errorMessage } from "../../common/errors.js";
import type { Step } from "../model/step.js";

/** What became of each step, by name. */
export interface UploadReport {
  /** Sent in this run. */
  uploaded: string[];
  /** Already in the cache. */
  present: string[];
  /** Refused, or skipped because xt had stopped using the cache. */
  failed: string[];
  bytes: number;
  /** Why the first of `failed` is not in the cache. */
  problem?: string;
}

export type UploadOutcome = "uploaded" | "present" | { problem: string };

const PARALLEL_UPLOADS = 4;

/** Runs uploads alongside the build, and records the outcome for each step. */
export class Uploads {
  private readonly limit = pLimit(PARALLEL_UPLOADS);
  private readonly running = new Map<Step, Promise<void>>();
  private readonly outcomes = new Map<Step, UploadOutcome>();

  /** A step that is built again is sent again. Its uploads run in order, so the cache keeps the later record. */
  add(step: Step, send: () => Promise<UploadOutcome>): void {
    const earlier = this.running.get(step);
    const run = async () => {
      await earlier;
      this.note(step, await this.limit(send).catch((error: unknown) => ({ problem: errorMessage(error) })));
    };
    this.running.set(step, run());
  }

  note(step: Step, outcome: UploadOutcome): void {
    if (outcome !== "present" || this.outcomes.get(step) !== "uploaded") this.outcomes.set(step, outcome);
  }

  async finish(): Promise<void> {
    await Promise.all(this.running.values());
  }

  report(bytes: number): UploadReport {
    const report: UploadReport = { uploaded: [], present: [], failed: [], bytes };
    for (const [{ name }, outcome] of this.outcomes) {
      report[typeof outcome === "string" ? outcome : "failed"].push(name);
      if (typeof outcome !== "string") report.problem ??= outcome.problem;
    }
    for (const names of [report.uploaded, report.present, report.failed]) names.sort();
    return report;
  }
}
