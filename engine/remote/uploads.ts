import pLimit from "p-limit";
import { errorMessage } from "../../common/errors.js";

/** What became of each step and seed package, by name. */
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

/** A step, or an object that belongs to none. */
interface Subject {
  name: string;
}

const PARALLEL_UPLOADS = 4;

/** Runs uploads alongside the build, and records the outcome for each step. */
export class Uploads {
  private readonly limit = pLimit(PARALLEL_UPLOADS);
  private readonly running = new Map<Subject, Promise<void>>();
  private readonly outcomes = new Map<Subject, UploadOutcome>();

  /** A step that is built again is sent again. Its uploads run in order, so the cache keeps the later record. */
  add(subject: Subject, send: () => Promise<UploadOutcome>): void {
    const earlier = this.running.get(subject);
    const run = async () => {
      await earlier;
      this.note(subject, await this.limit(send).catch((error: unknown) => ({ problem: errorMessage(error) })));
    };
    this.running.set(subject, run());
  }

  note(subject: Subject, outcome: UploadOutcome): void {
    if (outcome !== "present" || this.outcomes.get(subject) !== "uploaded") this.outcomes.set(subject, outcome);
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
