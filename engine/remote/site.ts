import { existsSync } from "node:fs";
import { errorMessage } from "../../store/errors.js";
import { type Backend, BadContent, Refused } from "../../store/remote/backend.js";
import { DirectoryBackend } from "../../store/remote/directory-backend.js";
import { Storage } from "../../store/remote/storage.js";
import type { Emit } from "../events.js";
import type { Endpoint, ServerEndpoint } from "./settings.js";

/** One server or directory, behind a wall that turns each kind of fault into one warning. */
export class Site<B extends Backend = Backend> {
  readonly storage: Storage;
  private readonly warned = new Set<string>();
  private isDown = false;
  lastFault = "";

  constructor(
    readonly url: string,
    readonly backend: B,
    private readonly emit: Emit,
    private readonly signal: AbortSignal,
  ) {
    this.storage = new Storage(backend);
  }

  /** Gives undefined if the remote lets `work` down. It throws only once the run is aborted. */
  async attempt<T>(work: (storage: Storage) => Promise<T>): Promise<T | undefined> {
    if (this.isDown) return undefined;
    try {
      return await work(this.storage);
    } catch (error) {
      this.signal.throwIfAborted();
      this.report(error);
      return undefined;
    }
  }

  report(error: unknown): void {
    const cause = errorMessage(error).replace(/\.$/, "");
    if (!this.isDown) this.lastFault = `the remote ${this.url} failed: ${cause}.`;
    if (error instanceof BadContent) {
      this.warn("content", `is damaged or incomplete: ${cause}. What it cannot give is built again.`);
    } else if (error instanceof Refused) {
      this.warn("refusal", `did not take an upload: ${cause}. The build goes on.`);
    } else {
      this.warn("down", `failed: ${cause}. Going on without it.`);
      this.close();
    }
  }

  warn(kind: string, message: string): void {
    if (this.isDown || this.warned.has(kind)) return;
    this.warned.add(kind);
    this.emit({ type: "notice", message: `the remote ${this.url} ${message}` });
  }

  close(): void {
    this.isDown = true;
    this.backend.close();
  }
}

export interface SiteOptions {
  emit: Emit;
  signal: AbortSignal;
  upload: boolean;
}

export async function openSite(endpoint: Endpoint, options: SiteOptions): Promise<Site> {
  if ("server" in endpoint) return openServer(endpoint, options);
  const { emit, signal, upload } = options;
  const site = new Site(endpoint.url, new DirectoryBackend(endpoint.directory, signal), emit, signal);
  if (!upload && !existsSync(endpoint.directory)) site.report(new Error("there is no such directory"));
  return site;
}

/** The only way to the gRPC code, which a directory cache never loads. */
export async function openServer({ url, server }: ServerEndpoint, options: SiteOptions) {
  const [{ Channel }, { GrpcBackend }] = await Promise.all([
    import("../../store/remote/channel.js"),
    import("../../store/remote/grpc-backend.js"),
  ]);
  return new Site(url, new GrpcBackend(new Channel(server, options.signal)), options.emit, options.signal);
}
