import { constants } from "node:os";
import { XtError } from "../common/errors.js";
import { untilAborted } from "../project/caller.js";
import { PRINTS_TO_TERMINAL } from "./hang-up.js";

const SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM"];

/** The signals that stop endless work such as watch mode. Unlike a build, it also stops when its terminal closes. */
export const UNTIL_HANG_UP: readonly NodeJS.Signals[] = PRINTS_TO_TERMINAL ? [...SIGNALS, "SIGHUP"] : SIGNALS;

class Interrupted extends XtError {
  override readonly exitCode: number;

  constructor(signal: NodeJS.Signals) {
    super(`Stopped by ${signal}. Finished steps are kept: run the command again to go on.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/**
 * Runs `work` with an AbortSignal that Ctrl-C or SIGTERM aborts, so that it can clean up. A second one exits at once.
 */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>, signals = SIGNALS): Promise<T> {
  const controller = new AbortController();
  const onSignal = (name: NodeJS.Signals) => {
    const interrupted = new Interrupted(name);
    if (controller.signal.aborted) process.exit(interrupted.exitCode);
    controller.abort(interrupted);
  };
  for (const name of signals) process.on(name, onSignal);
  try {
    return await untilAborted(controller.signal, work);
  } finally {
    for (const name of signals) process.off(name, onSignal);
  }
}
