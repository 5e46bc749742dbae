import type { BuildEvent, Emit } from "../engine/run/events.js";
import type { Caller } from "./caller.js";
import { untilAborted } from "./caller.js";
import type { ProjectEvent } from "./documents.js";
import { infoOf, nodeOf } from "./steps.js";
/** The caller that stands for a program which uses the library. An error from `onEvent` stops the work. */
export function programCaller(signal?: AbortSignal, onEvent?: (event: ProjectEvent) => void): Caller {
  const listenerFailed = new AbortController();
  const stop = AbortSignal.any([listenerFailed.signal, ...(signal ? [signal] : [])]);
  const emit: Emit = (event) => {
    try {
      if (!listenerFailed.signal.aborted) onEvent?.(publicEvent(event));
    } catch (error) {
      listenerFailed.abort(error);
    }
  };
  return {
    cancellable: (work) => untilAborted(stop, work),
    runConfig: (work) => work(),
    openProgress: async () => ({ emit, close: async () => {} }),
    tell: (_, message) => emit({ type: "notice", message }),
  };
}

function publicEvent(event: BuildEvent): ProjectEvent {
  switch (event.type) {
    case "planned":
      return { ...event, steps: event.steps.map(nodeOf) };
    case "notice":
      return { type: event.type, message: event.message, ...(event.step && { step: infoOf(event.step) }) };
    case "cached":
      return { type: event.type, step: infoOf(event.step), digest: event.record.output.hash };
    case "built": {
      const { output, seconds, notices } = event.record;
      return { type: event.type, step: infoOf(event.step), digest: output.hash, seconds, notices: [...notices] };
    }
    case "failed": {
      const { configLog: _, ...failure } = event.failure;
      return { type: event.type, step: infoOf(event.step), failure };
    }
    default:
      return { ...event, step: infoOf(event.step) };
  }
}
