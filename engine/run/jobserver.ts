import { closeSync, constants, openSync, read, readSync, writeSync } from "node:fs";
import { availableParallelism, freemem } from "node:os";
import { join } from "node:path";
import { errorCode } from "../../common/errors.js";
import type { Session } from "../../store/session.js";
import { MAX_JOBS } from "../model/limits.js";
import { makeFifo } from "../sandbox/named-pipe.js";

/** Roughly the memory that it takes to compile GCC's largest files. */
const BYTES_PER_JOB = 1.25 * 2 ** 30;
const TOKEN = "+";

/** A job for each core, or fewer where memory would run out first. */
export function defaultJobs(cores = availableParallelism(), memory = availableMemory()): number {
  return Math.max(1, Math.min(cores, Math.floor(memory / BYTES_PER_JOB)));
}

function availableMemory(): number {
  return Math.min(freemem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/**
 * A GNU make jobserver: a pipe with one byte for each job. A running step holds one, which is its make's implicit
 * slot, and its make takes more from the same pipe, so all steps together never exceed the budget.
 */
export class Jobserver {
  /** Highest priority last. */
  private readonly waiting: { priority: number; grant: () => void }[] = [];
  private held = 0;
  private reading: Promise<void> | undefined;
  private dispatch: NodeJS.Immediate | undefined;
  /** Slots that were released and are not yet granted again or written to the pipe. */
  private spare: number;
  /** Passed to child processes. make sets it non-blocking, so xt reads through the other two descriptors. */
  readonly fd: number;
  private readonly blockingFd: number;
  private readonly pollingFd: number;

  private constructor(
    fifo: string,
    private readonly jobs: number,
  ) {
    this.fd = openSync(fifo, "r+");
    this.blockingFd = openSync(fifo, "r+");
    this.pollingFd = openSync(fifo, constants.O_RDWR | constants.O_NONBLOCK);
    this.spare = jobs;
    process.on("exit", this.endRead);
  }

  static async create(session: Session, jobs: number): Promise<Jobserver> {
    const fifo = join(session.scratch(), "jobserver");
    await makeFifo(session.store.system, fifo);
    return new Jobserver(fifo, jobs);
  }

  /** Runs `work` in a slot. Of those waiting, the highest priority goes first. */
  async withSlot<T>(priority: number, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((grant) => {
      this.waiting.splice(this.rank(priority), 0, { priority, grant });
      this.schedule();
    });
    try {
      return await work();
    } finally {
      this.held--;
      this.spare++;
      this.schedule();
    }
  }

  async close(): Promise<void> {
    process.off("exit", this.endRead);
    this.endRead();
    await this.reading;
    clearImmediate(this.dispatch);
    for (const fd of [this.fd, this.blockingFd, this.pollingFd]) closeSync(fd);
  }

  /** Writes a token to end a blocked read, which cannot be cancelled and would keep Node from exiting. */
  private readonly endRead = () => void writeSync(this.blockingFd, TOKEN);

  private rank(priority: number): number {
    let [low, high] = [0, this.waiting.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.waiting[middle]?.priority ?? 0) < priority) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Deferred, so that steps which have just become ready can compete for the freed slot. */
  private schedule(): void {
    this.dispatch ??= setImmediate(() => {
      this.dispatch = undefined;
      if (this.held === 0 && !this.reading) this.recoverLostTokens();
      while (this.spare > 0 && this.waiting.length > 0) {
        this.spare--;
        this.held++;
        this.waiting.pop()?.grant();
      }
      if (this.spare > 0) writeSync(this.blockingFd, TOKEN.repeat(this.spare));
      this.spare = 0;
      if (this.waiting.length > 0 && this.held < this.jobs) this.awaitToken();
    });
  }

  private awaitToken(): void {
    this.reading ??= new Promise((done) => {
      read(this.blockingFd, Buffer.alloc(1), 0, 1, null, (_, count) => {
        this.reading = undefined;
        this.spare += count;
        this.schedule();
        done();
      });
    });
  }

  /**
   * A killed make never returns its tokens. When no step is running, every slot is free, so restore the full budget.
   */
  private recoverLostTokens(): void {
    try {
      readSync(this.pollingFd, Buffer.alloc(2 * MAX_JOBS));
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
    }
    this.spare = this.jobs;
  }
}
