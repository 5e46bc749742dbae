import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { EnvHttpProxyAgent, interceptors, request } from "undici";
import { errorCode, errorMessage, XtError } from "../../store/errors.js";
import { streamToFile } from "../../store/files.js";

const CONNECT_SECONDS = 5;
const TRIES = 3;
const FIRST_PAUSE_MS = 250;
const MAX_BYTES = 8 * 2 ** 30;
const LOCAL_FAULTS = ["ENOSPC", "EDQUOT", "EROFS", "EACCES"];
const REFUSALS = ["ENOTFOUND", "EAI_AGAIN", "ECONNREFUSED", "ENETUNREACH", "EHOSTUNREACH", "UND_ERR_CONNECT_TIMEOUT"];

export interface Transfer {
  destination: string;
  signal: AbortSignal;
  progress(bytes: number, total: number | undefined): void;
}

class Refused extends XtError {}

/** Downloads through the environment's proxies, and remembers which servers are not worth asking again. */
export class HttpClient {
  private readonly dispatcher;
  /** Why each dead server is thought so. */
  private readonly dead = new Map<string, string>();

  constructor(private readonly stallSeconds: number) {
    const stall = stallSeconds * 1000;
    const connectTimeout = Math.min(CONNECT_SECONDS * 1000, stall);
    const agent = new EnvHttpProxyAgent({ connectTimeout, headersTimeout: stall, bodyTimeout: stall, pipelining: 0 });
    this.dispatcher = agent.compose(interceptors.redirect({ maxRedirections: 10 }));
  }

  /** Throws an `XtError` that says why, if the file cannot be had from there. */
  async download(url: string, transfer: Transfer): Promise<void> {
    const { origin } = new URL(url);
    for (let attempt = 1; ; attempt++) {
      const known = this.dead.get(origin);
      if (known !== undefined) throw new XtError(known);
      try {
        return await this.transfer(url, transfer);
      } catch (error) {
        transfer.signal.throwIfAborted();
        const code = errorCode(error) ?? "";
        if (error instanceof Refused || LOCAL_FAULTS.includes(code)) throw error;
        const reason = this.explain(code, error);
        const neverAnswered = REFUSALS.includes(code) || code === "UND_ERR_HEADERS_TIMEOUT";
        if (neverAnswered) this.dead.set(origin, reason);
        if (neverAnswered || attempt === TRIES)
          throw new XtError(attempt > 1 ? `${reason} (${attempt} tries)` : reason);
        await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1), undefined, { signal: transfer.signal });
      }
    }
  }

  private explain(code: string, error: unknown): string {
    if (code === "UND_ERR_HEADERS_TIMEOUT" || code === "UND_ERR_BODY_TIMEOUT")
      return `stalled for ${this.stallSeconds} s`;
    if (REFUSALS.includes(code)) return `unreachable (${code})`;
    if (["UND_ERR_SOCKET", "UND_ERR_RES_CONTENT_LENGTH_MISMATCH", "ECONNRESET"].includes(code)) return "cut short";
    return errorMessage(error);
  }

  private async transfer(url: string, { destination, signal, progress }: Transfer): Promise<void> {
    const { username, password } = new URL(url);
    const login = Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`).toString("base64");
    const sent = { "user-agent": "xt", ...(username !== "" && { authorization: `Basic ${login}` }) };
    const { statusCode, headers, body } = await request(url, { dispatcher: this.dispatcher, signal, headers: sent });
    if (statusCode !== 200) {
      body.on("error", () => {}).destroy();
      const mayPass = statusCode >= 500 || statusCode === 408 || statusCode === 429;
      throw new (mayPass ? Error : Refused)(`HTTP ${statusCode}`);
    }
    const total = Number(headers["content-length"]) || undefined;
    let bytes = 0;
    const count = async function* (chunks: AsyncIterable<Buffer>) {
      for await (const chunk of chunks) {
        bytes += chunk.length;
        if (bytes > MAX_BYTES) throw new Refused("larger than 8 GiB");
        progress(bytes, total);
        yield chunk;
      }
    };
    await pipeline(body, count, streamToFile(destination));
  }
}
