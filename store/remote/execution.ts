import { setTimeout as sleep } from "node:timers/promises";
import { status } from "@grpc/grpc-js";
import type { Digest } from "../digest.js";
import type { Channel } from "./channel.js";
import { decode, type Messages, type Operation } from "./messages.js";
import { hasCode, RETRIES, RpcError } from "./rpc-error.js";

export interface ExecutionOptions {
  /** What the server's operators see the action as: its kind, and its full name. */
  names: { actionMnemonic: string; targetId: string };
  skipCacheLookup: boolean;
  signal: AbortSignal;
  onProgress(progress: Messages["ExecuteOperationMetadata"]): void;
}

const CANCEL_MILLISECONDS = 3000;

/** Runs an uploaded action to its end. It rejoins the operation if the connection breaks, and cancels it on abort. */
export async function execute(
  channel: Channel,
  actionDigest: Digest,
  { names, skipCacheLookup, signal, onProgress }: ExecutionOptions,
): Promise<Messages["ExecuteResponse"]> {
  const action = { ...names, actionId: actionDigest.hash };
  let name = "";
  let [resubmissions, rejoins] = [0, 0];
  let lostAt: number | undefined;
  try {
    for (;;) {
      try {
        const updates = name
          ? channel.receive("Execution.WaitExecution", { name }, signal, action)
          : channel.receive("Execution.Execute", { actionDigest, skipCacheLookup }, signal, action);
        for await (const operation of updates) {
          name = operation.done ? "" : operation.name;
          [lostAt, rejoins] = [undefined, 0];
          if (operation.done) return responseOf(channel, operation);
          if (operation.metadata) onProgress(decode("ExecuteOperationMetadata", operation.metadata.value));
        }
        throw new RpcError(status.UNAVAILABLE, "the server ended the stream before the action was done");
      } catch (error) {
        const isForgotten = name !== "" && hasCode(error, status.NOT_FOUND);
        if (!(error instanceof RpcError && (error.isRetryable || isForgotten))) throw error;
        if (isForgotten) name = "";
        lostAt ??= performance.now();
        const wait = error.waitBefore(name ? rejoins++ : resubmissions++);
        // A running action is given up only when both the retries and the time limit are used up.
        const isLate = rejoins > RETRIES && performance.now() - lostAt > channel.timeoutMilliseconds;
        if (isLate || resubmissions > RETRIES || (error.retryMilliseconds ?? 0) > channel.timeoutMilliseconds)
          throw error;
        await sleep(wait, undefined, { signal });
      }
    }
  } finally {
    // CancelOperation is optional. A server without it learns from the closed stream that nobody is waiting.
    const limit = AbortSignal.timeout(CANCEL_MILLISECONDS);
    if (name) await channel.callOnce("Operations.CancelOperation", { name }, limit).catch(() => {});
  }
}

function responseOf(channel: Channel, { response, error }: Operation): Messages["ExecuteResponse"] {
  if (error) throw channel.errorOf(error);
  const reply = decode("ExecuteResponse", response?.value ?? Buffer.alloc(0));
  const failure = reply.status?.code ? channel.errorOf(reply.status) : undefined;
  // An action that ran out of time still has a log to show.
  if (failure && failure.code !== status.DEADLINE_EXCEEDED) throw failure;
  return reply;
}
