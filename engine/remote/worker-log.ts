import type { Chunks } from "../../store/remote/backend.js";
import type { Channel } from "../../store/remote/channel.js";
import type { Step } from "../model/step.js";
import type { Emit } from "../run/events.js";
import { BuildLog } from "../sandbox/log.js";

/** The log of a step on a worker: live where the server streams it, and whole once the step ends. */
export class WorkerLog {
  private log: BuildLog;
  private readonly stop = new AbortController();
  private following: Promise<void> | undefined;

  constructor(
    private readonly path: string,
    private readonly step: Step,
    emit: Emit,
    private readonly channel: Channel,
  ) {
    this.log = new BuildLog(path, step, emit);
  }

  get notices(): string[] {
    return this.log.notices;
  }

  follow(resourceName: string): void {
    const read = async () => {
      const stream = this.channel.receive("ByteStream.Read", { resourceName, readOffset: 0 }, this.stop.signal);
      for await (const { data } of stream) if (this.log.write(data) !== undefined) return;
    };
    // The stream is only a preview, so its errors are ignored.
    this.following ??= read().catch(() => {});
  }

  /** Replaces the streamed preview, which is unverified and may be from another attempt at the action. */
  async complete(chunks: Chunks): Promise<void> {
    await this.stopFollowing();
    const preview = this.log;
    this.log = new BuildLog(this.path, this.step, () => {});
    preview.close();
    for await (const chunk of chunks) if (this.log.write(chunk) !== undefined) return;
  }

  async close(): Promise<void> {
    await this.stopFollowing();
    this.log.close();
  }

  private async stopFollowing(): Promise<void> {
    this.stop.abort();
    await this.following;
  }
}
