import { setTimeout as sleep } from "node:timers/promises";
import { status } from "@grpc/grpc-js";
import type { Digest } from "../digest.js";
import { type Channel, hasCode, RpcError } from "./channel.js";
import { decode, type Messages, type Operation } from "./messages.js";

export interface ExecutionOptions {
  skipCacheLookup: boolean;
  signal: AbortSignal;
  onProgress(progress: Messages["ExecuteOperationMetadata"]): void;
}

/** How often an action may be handed in, when the server loses it or could not start it. */
const MAX_SUBMISSIONS = 4;
const RECONNECT_MILLISECONDS = 250;
const CANCEL_MILLISECONDS = 3000;

/** Runs an uploaded action to its end. It rejoins the operation if the connection breaks, and cancels it on abort. */
export async function execute(
  channel: Channel,
  actionDigest: Digest,
  { skipCacheLookup, signal, onProgress }: ExecutionOptions,
): Promise<Messages["ExecuteResponse"]> {
  let name = "";
  let submissions = 0;
  let lostAt: number | undefined;
  try {
    for (;;) {
      let wait = RECONNECT_MILLISECONDS;
      try {
        const updates = name
          ? channel.receive("Execution.WaitExecution", { name }, signal)
          : channel.receive("Execution.Execute", { actionDigest, skipCacheLookup }, signal);
        for await (const operation of updates) {
          name = operation.done ? "" : operation.name;
          if (operation.done) return responseOf(channel, operation);
          lostAt = undefined;
          if (operation.metadata) onProgress(decode("ExecuteOperationMetadata", operation.metadata.value));
        }
        throw new RpcError(status.UNAVAILABLE, "the server ended the stream before the action was done");
      } catch (error) {
        if (name && hasCode(error, status.NOT_FOUND)) name = "";
        else if (error instanceof RpcError && error.isRetryable) wait = Math.max(wait, error.retryMilliseconds ?? 0);
        else throw error;
        lostAt ??= performance.now();
        const isLate = performance.now() + wait - lostAt > channel.timeoutMilliseconds;
        if (isLate || (!name && ++submissions >= MAX_SUBMISSIONS)) throw error;
      }
      await sleep(wait, undefined, { signal });
    }
  } finally {
    // A server need not implement this. The closed stream then tells it that nobody is waiting.
    const limit = AbortSignal.timeout(CANCEL_MILLISECONDS);
    if (name) await channel.callOnce("Operations.CancelOperation", { name }, limit).catch(() => {});
  }
}

function responseOf(channel: Channel, { response, error }: Operation): Messages["ExecuteResponse"] {
  if (error) throw channel.errorOf(error);
  const answer = decode("ExecuteResponse", response?.value ?? Buffer.alloc(0));
  const failure = answer.status?.code ? channel.errorOf(answer.status) : undefined;
  // An action that ran out of time still has a log to show.
  if (failure && failure.code !== status.DEADLINE_EXCEEDED) throw failure;
  return answer;
}
