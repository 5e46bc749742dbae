import { status } from "@grpc/grpc-js";

/** The errors that Bazel tries again. A call that xt itself cancels never becomes an `RpcError`. */
const RETRYABLE_CODES: readonly number[] = [
  status.CANCELLED,
  status.UNKNOWN,
  status.DEADLINE_EXCEEDED,
  status.ABORTED,
  status.INTERNAL,
  status.UNAVAILABLE,
  status.RESOURCE_EXHAUSTED,
];

export const RETRIES = 5;
export const FIRST_WAIT_MILLISECONDS = 100;
const LONGEST_WAIT_MILLISECONDS = 5000;

/** A call, or one item of a batch, that a server answered with an error. */
export class RpcError extends Error {
  constructor(
    readonly code: number,
    detail: string,
    /** The wait that the server asked for before another try. */
    readonly retryMilliseconds?: number,
  ) {
    super(`${status[code] ?? code}: ${detail.replace(/\s+/g, " ").trim().slice(0, 300)}`);
  }

  get isRetryable(): boolean {
    return RETRYABLE_CODES.includes(this.code) || this.retryMilliseconds !== undefined;
  }

  /** The wait doubles with each try. It varies by a tenth, so that calls which failed together do not return together. */
  waitBefore(retry: number): number {
    const backoff = Math.min(FIRST_WAIT_MILLISECONDS * 2 ** retry, LONGEST_WAIT_MILLISECONDS);
    return Math.max(this.retryMilliseconds ?? 0, backoff * (0.9 + Math.random() / 5));
  }
}

/** A call that the server left unanswered for the whole time limit. */
export class CallTimeout extends RpcError {
  constructor(seconds: number) {
    super(status.DEADLINE_EXCEEDED, `no answer in ${seconds} s`);
  }
}

export function hasCode(error: unknown, ...codes: status[]): boolean {
  return error instanceof RpcError && codes.includes(error.code);
}
