import { setMaxListeners } from "node:events";
import type { Sha256 } from "../../store/digest.js";
import type { BuildRecord } from "../../store/record.js";
import type { Step } from "../model/step.js";
import type { Emit } from "./events.js";
import type { Jobserver } from "./jobserver.js";

type Work = (signal: AbortSignal) => Promise<BuildRecord>;

interface Build {
  step: Step;
  cancel: AbortController;
}

/**
 * Hands running steps from one run to the next in watch mode, and gives all runs one job budget. A stopped run starts
 * no more steps, but returns only when its running ones have ended, since they use its session.
 */
export class Relay {
  private readonly running = new Map<string, Promise<BuildRecord>>();
  private readonly builds = new Map<Sha256, Build>();

  /** `signal` stops everything. */
  constructor(
    readonly jobserver: Jobserver,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  /** Runs a build, or joins the one that is running under its key. */
  async build(step: Step, key: Sha256, emit: Emit, work: Work): Promise<BuildRecord> {
    const running = this.running.get(key);
    if (running) return join(running, step, emit);
    const build = { step, cancel: new AbortController() };
    this.builds.set(key, build);
    try {
      return await this.track(key, work(AbortSignal.any([this.signal, build.cancel.signal])));
    } finally {
      if (this.builds.get(key) === build) this.builds.delete(key);
    }
  }

  /**
   * Runs or joins a download, which no edit cancels. A local source is never joined, since its id does not cover its
   * files.
   */
  fetch(step: Step, emit: Emit, work: Work): Promise<BuildRecord> {
    if (step.recipe.kind === "local") return work(this.signal);
    const running = this.running.get(step.id);
    return running ? join(running, step, emit) : this.track(step.id, work(this.signal));
  }

  /** Cancels every running or queued build whose key is not in `keys`, and returns their steps. */
  keepOnly(keys: ReadonlySet<Sha256>): Step[] {
    const obsolete = [...this.builds].filter(([key]) => !keys.has(key));
    for (const [key, { cancel }] of obsolete) {
      this.builds.delete(key);
      this.running.delete(key);
      cancel.abort();
    }
    return obsolete.map(([, { step }]) => step);
  }

  private async track(id: string, done: Promise<BuildRecord>): Promise<BuildRecord> {
    this.running.set(id, done);
    try {
      return await done;
    } finally {
      if (this.running.get(id) === done) this.running.delete(id);
    }
  }
}

async function join(running: Promise<BuildRecord>, step: Step, emit: Emit): Promise<BuildRecord> {
  emit({ type: "waiting", step, reason: "it goes on from before the change" });
  const record = await running;
  emit({ type: "built", step, record });
  return record;
}
