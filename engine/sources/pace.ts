export const MIN_BYTES_PER_SECOND = 512;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Aborts its signal when a transfer stays too slow, so that a server which trickles data cannot block xt for ever. */
export class Pace {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private readonly timer: NodeJS.Timeout;
  private bytes = 0;
  private lastByteAt = 0;
  /** Bytes were still coming when the time ran out. */
  wasDripping = false;

  constructor(private readonly seconds: number) {
    const milliseconds = Math.min(seconds * 1000, LONGEST_TIMER_MS);
    this.timer = setTimeout(() => {
      this.wasDripping = this.bytes > 0 && performance.now() - this.lastByteAt < milliseconds / 2;
      this.controller.abort();
    }, milliseconds);
  }

  get complaint(): string {
    return `stalled for ${this.seconds} s${this.wasDripping ? `, at under ${MIN_BYTES_PER_SECOND} bytes a second` : ""}`;
  }

  received(bytes: number): void {
    if (bytes > 0) this.lastByteAt = performance.now();
    this.bytes += bytes;
    if (this.bytes >= this.seconds * MIN_BYTES_PER_SECOND) this.restart();
  }

  restart(): void {
    this.bytes = 0;
    this.timer.refresh();
  }

  stop(): void {
    clearTimeout(this.timer);
  }
}
