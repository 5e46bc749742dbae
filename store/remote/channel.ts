import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Client, credentials, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import { version } from "../../package.json";
import { CHUNK_BYTES } from "./backend.js";
import { decode, describeMethod, encode, type Messages, type Methods, SHA256, type Status } from "./messages.js";
import { CallTimeout, FIRST_WAIT_MILLISECONDS, RETRIES, RpcError } from "./rpc-error.js";

export interface ChannelSettings {
  /** `HOST:PORT` */
  address: string;
  /** PEM files' contents. Absent for a plain connection. */
  tls?: { ca?: Buffer | undefined; certificate?: Buffer | undefined; key?: Buffer | undefined } | undefined;
  instance: string;
  headers: Readonly<Record<string, string>>;
  /** How long one call, or one mebibyte of a stream, may take. */
  timeoutSeconds: number;
}

/** Identifies the action that a call belongs to. Servers show it to operators, and group and schedule actions by it. */
export type ActionMetadata = Partial<Pick<Messages["RequestMetadata"], "actionId" | "actionMnemonic" | "targetId">>;

type Name = keyof Methods;

const METADATA_HEADER = "build.bazel.remote.execution.v2.requestmetadata-bin";
const LONGEST_RECONNECT_MILLISECONDS = 2000;
const MAX_RESPONSE_BYTES = 64 << 20;

/** A gRPC connection with credentials, time limits and retries. */
export class Channel {
  private readonly client: Client;
  private readonly closed = new AbortController();
  private readonly signal: AbortSignal;
  private readonly invocation = randomUUID();
  private isPatient = false;
  readonly timeoutMilliseconds: number;

  constructor(
    readonly settings: ChannelSettings,
    signal: AbortSignal,
  ) {
    const { address, tls, timeoutSeconds } = settings;
    this.signal = AbortSignal.any([signal, this.closed.signal]);
    setMaxListeners(0, this.signal);
    this.timeoutMilliseconds = timeoutSeconds * 1000;
    const security = tls ? credentials.createSsl(tls.ca, tls.key, tls.certificate) : credentials.createInsecure();
    // Without an explicit scheme, gRPC would read a host called "unix" as a scheme.
    this.client = new Client(`dns:${address}`, security, {
      "grpc.primary_user_agent": "xt",
      "grpc.enable_channelz": 0,
      "grpc.enable_retries": 0,
      "grpc.service_config_disable_resolution": 1,
      "grpc.max_receive_message_length": MAX_RESPONSE_BYTES,
      "grpc.initial_reconnect_backoff_ms": FIRST_WAIT_MILLISECONDS,
      "grpc.max_reconnect_backoff_ms": LONGEST_RECONNECT_MILLISECONDS,
      // Notices a dead peer during a long action. By default, servers hang up on pings more frequent than this.
      "grpc.keepalive_time_ms": 305_000,
      "grpc-node.max_session_memory": 1024,
      "grpc-node.flow_control_window": 4 * CHUNK_BYTES,
    });
  }

  call<N extends Name>(name: N, request: Methods[N][0]): Promise<Methods[N][1]> {
    return this.retrying(() => this.callOnce(name, request));
  }

  async callOnce<N extends Name>(name: N, request: Methods[N][0], signal = this.signal): Promise<Methods[N][1]> {
    signal.throwIfAborted();
    const { path, serialize, deserialize } = describeMethod(name);
    const reply = pendingReply<Methods[N][1]>();
    const message = this.addressed(request);
    const call = this.client.makeUnaryRequest(path, serialize, deserialize, message, this.metadata(), reply.settle);
    const watch = this.watch(call, signal, true);
    try {
      return await reply.promise;
    } catch (error) {
      throw watch.explain(error);
    } finally {
      watch.end();
    }
  }

  /**
   * Streams the responses to a request. With `untimedUntil`, the call has no time limit and ends when that signal
   * aborts.
   */
  async *receive<N extends Name>(
    name: N,
    request: Methods[N][0],
    untimedUntil?: AbortSignal,
    action?: ActionMetadata,
  ): AsyncGenerator<Methods[N][1]> {
    const signal = untimedUntil ? AbortSignal.any([untimedUntil, this.signal]) : this.signal;
    signal.throwIfAborted();
    const { path, serialize, deserialize } = describeMethod(name);
    const counting = (bytes: Buffer) => {
      watch.moved(bytes.length);
      return deserialize(bytes);
    };
    const call = this.client.makeServerStreamRequest(
      path,
      serialize,
      counting,
      this.addressed(request),
      this.metadata(action),
    );
    // Cancelling reports an error, by which time nobody may be reading.
    call.on("error", () => {});
    const watch = this.watch(call, signal, untimedUntil === undefined);
    try {
      yield* call;
    } catch (error) {
      throw watch.explain(error);
    } finally {
      watch.end();
    }
  }

  /** Streams a blob, and gives the size that the server has. It may answer early, if it has the blob already. */
  async send(requests: AsyncIterable<Methods["ByteStream.Write"][0]>): Promise<number> {
    this.signal.throwIfAborted();
    const { path, serialize, deserialize } = describeMethod("ByteStream.Write");
    const reply = pendingReply<Methods["ByteStream.Write"][1]>();
    const call = this.client.makeClientStreamRequest(path, serialize, deserialize, this.metadata(), reply.settle);
    const watch = this.watch(call, this.signal, true);
    const answered = reply.promise.then(
      () => true,
      () => true,
    );
    try {
      for await (const request of requests) {
        const written = new Promise<boolean>((resolve) => call.write(request, () => resolve(false)));
        if (await Promise.race([answered, written])) break;
        watch.moved(request.data.length);
      }
      call.end();
      return (await reply.promise).committedSize;
    } catch (error) {
      throw watch.explain(error);
    } finally {
      watch.end();
    }
  }

  /**
   * From now on, retries an unavailable server for about as long as the time limit, so that running actions are not
   * lost.
   */
  bePatient(): void {
    this.isPatient = true;
  }

  async retrying<T>(work: () => Promise<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await work();
      } catch (error) {
        await this.waitToRetry(error, attempt);
      }
    }
  }

  /** Waits until the next try is due, or throws `error` if there is to be none. */
  async waitToRetry(error: unknown, attempt: number): Promise<void> {
    if (!(error instanceof RpcError && error.isRetryable)) throw error;
    const wait = error.waitBefore(attempt);
    const isAwaited = this.isPatient && error.code === status.UNAVAILABLE;
    // Each unanswered try costs the whole time limit, so a silent server gets only one more.
    const retries = error instanceof CallTimeout ? 1 : RETRIES;
    const hasTriesLeft = attempt < retries || (isAwaited && wait * (attempt - RETRIES + 1) < this.timeoutMilliseconds);
    if (!hasTriesLeft || (error.retryMilliseconds ?? 0) > this.timeoutMilliseconds) throw error;
    await sleep(wait, undefined, { signal: this.signal });
  }

  errorOf({ code, message, details }: Status): RpcError {
    const info = details.find(({ type_url }) => type_url.endsWith("/google.rpc.RetryInfo"));
    const delay = info && (decode("RetryInfo", info.value).retryDelay ?? { seconds: 0, nanos: 0 });
    return new RpcError(code, this.redact(message), delay && delay.seconds * 1000 + delay.nanos / 1e6);
  }

  /** Ends every call. */
  close(): void {
    this.closed.abort();
    this.client.close();
  }

  /** Adds the instance name and digest function. The encoder drops them from requests that have no such fields. */
  private addressed(request: object): object {
    return { instanceName: this.settings.instance, digestFunction: SHA256, ...request };
  }

  private metadata(action?: ActionMetadata): Metadata {
    const metadata = new Metadata();
    const toolDetails = { toolName: "xt", toolVersion: version };
    const ids = { toolInvocationId: this.invocation, correlatedInvocationsId: this.invocation };
    metadata.set(METADATA_HEADER, encode("RequestMetadata", { toolDetails, ...ids, ...action }));
    for (const [name, value] of Object.entries(this.settings.headers)) metadata.set(name, value);
    return metadata;
  }

  /** A server may quote the credentials that it refuses, with or without their "Bearer". */
  private redact(text: string): string {
    const secrets = Object.values(this.settings.headers).flatMap((value) => [value, value.split(" ").at(-1) ?? ""]);
    secrets.sort((a, b) => b.length - a.length);
    return secrets.filter(Boolean).reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text);
  }

  /** Cancels a call when it stalls or `signal` aborts. `explain` then turns the call's error into the real cause. */
  private watch(call: { cancel(): void }, signal: AbortSignal, timed: boolean) {
    let [stalled, bytes] = [false, 0];
    const giveUp = () => {
      stalled = true;
      call.cancel();
    };
    const timer = timed ? setTimeout(giveUp, this.timeoutMilliseconds) : undefined;
    const cancel = () => call.cancel();
    signal.addEventListener("abort", cancel);
    return {
      moved(count: number) {
        bytes += count;
        if (bytes < CHUNK_BYTES) return;
        bytes = 0;
        timer?.refresh();
      },
      explain: (error: unknown): unknown => {
        if (signal.aborted) return signal.reason;
        if (stalled) return new CallTimeout(this.settings.timeoutSeconds);
        if (!isServiceError(error)) return error;
        const [rich] = error.metadata.get("grpc-status-details-bin");
        const details = Buffer.isBuffer(rich) ? decode("Status", rich).details : [];
        // grpc-js ends a failure to connect with this heading, even when it has nothing to put under it.
        return this.errorOf({
          code: error.code,
          message: error.details.replace(/\.? Resolution note: *$/, ""),
          details,
        });
      },
      end() {
        clearTimeout(timer);
        signal.removeEventListener("abort", cancel);
        call.cancel();
      },
    };
  }
}

function isServiceError(error: unknown): error is ServiceError {
  return error instanceof Error && "metadata" in error && error.metadata instanceof Metadata;
}

function pendingReply<T>() {
  let settle: (error: ServiceError | null, response?: T) => void = () => {};
  const promise = new Promise<T>((resolve, reject) => {
    settle = (error, response) => (error ? reject(error) : resolve(response as T));
  });
  return { promise, settle };
}
