import type { Step } from "../engine/model/step.js";
import type { Emit } from "../engine/run/events.js";
import type { SessionOptions } from "../store/session.js";
/** Something that shows a build's events. */
export interface Progress {
  emit: Emit;
  close(): Promise<void>;
}

/** Called only if there is work to show. `estimate` gives the seconds that a step should take. */
export type OpenProgress = (estimate: (step: Step) => number) => Promise<Progress>;

/** Whoever uses this layer: the command, or a program. Nothing here prints or handles a signal except through it. */
export interface Caller {
  /** Runs work that can be stopped. If it is, this rejects with the reason once the work has wound down. */
  cancellable<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T>;
  /** Runs a config's own code. `files` fills with those that it reads or looks for. */
  runConfig<T>(work: () => Promise<T>, files: ReadonlySet<string>): Promise<T>;
  openProgress: OpenProgress;
  /** A sentence for the user. */
  tell(kind: "status" | "note" | "warning", message: string): void;
}

/** For a session of the store: tells the caller of a wait for it, and of damage found in it. */
export function storeNotices(caller: Caller): SessionOptions {
  const note = (message: string) => caller.tell("note", message);
  return { onWait: note, onDamage: note };
}

/** Runs `work`, which winds down when `signal` aborts. Whatever it then gives or throws, this rejects with the reason. */
export async function untilAborted<T>(signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  try {
    return await work(signal);
  } finally {
    signal.throwIfAborted();
  }
}
