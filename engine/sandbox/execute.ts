import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync } from "node:fs";
import type { Readable } from "node:stream";
import { killGroup } from "../../common/process.js";
import type { Session } from "../../store/session.js";
import type { BuildLog } from "./log.js";
import { openOutputPipe } from "./output-pipe.js";
import { launchOf, type WorkArea } from "./work-area.js";

export interface TimeLimits {
  /** Seconds that one step may run. */
  timeout?: number | undefined;
  /** Seconds that one step may print nothing. */
  maxSilent?: number | undefined;
}

export interface ExecuteOptions extends TimeLimits {
  session: Session;
  jobserverFd: number;
  log: BuildLog;
  signal: AbortSignal;
}

/** Ends the process group when descriptor 5 closes, which it does even if xt is killed outright. */
const WATCHDOG = '(read -r _ <&5; kill -KILL 0) >/dev/null 2>&1 3>&- 4>&- & exec "$@" 2>&1 5<&-';

export const KILLED =
  "A program was killed, most likely because the machine ran out of memory. Lower the job count with -j.";

/** Runs a command in a work area, and leaves no process of it behind. Gives why it failed, if it did. */
export async function execute(area: WorkArea, command: string[], options: ExecuteOptions): Promise<string | undefined> {
  const { reader, writerFd } = await openOutputPipe(options.session, area.standardError);
  try {
    return await supervise(start(area, command, writerFd, options), reader, options);
  } finally {
    reader.destroy();
  }
}

function start(area: WorkArea, command: string[], outputFd: number, options: ExecuteOptions): ChildProcess {
  const { session, jobserverFd, signal } = options;
  try {
    signal.throwIfAborted();
    const { words, cwd, env } = launchOf(area, command, { env: { MAKEFLAGS: "-j --jobserver-auth=3,4" } });
    return spawn(session.store.system.find("sh") ?? "/bin/sh", ["-c", WATCHDOG, "xt", ...words], {
      cwd,
      env,
      stdio: ["ignore", outputFd, "ignore", jobserverFd, jobserverFd, "pipe"],
      detached: true,
    });
  } finally {
    closeSync(outputFd);
  }
}

async function supervise(child: ChildProcess, output: Readable, options: ExecuteOptions): Promise<string | undefined> {
  const { log, signal, timeout, maxSilent } = options;
  let stopped: string | undefined;
  let fault: unknown;
  const kill = () => killGroup(child.pid);
  const stop = (reason: string) => {
    stopped ??= reason;
    kill();
  };
  const after = (seconds: number | undefined, reason: string) =>
    seconds === undefined ? undefined : setTimeout(() => stop(reason), Math.min(seconds * 1000, 2 ** 31 - 1));
  const deadline = after(timeout, `It ran for longer than ${timeout} s. Raise --timeout if it needs more.`);
  const silence = after(maxSilent, `It printed nothing for ${maxSilent} s. Raise --max-silent if that is normal.`);
  output.on("data", (chunk: Buffer) => {
    silence?.refresh();
    try {
      const overflow = log.write(chunk);
      if (overflow !== undefined) stop(overflow);
    } catch (error) {
      fault ??= error;
      kill();
    }
  });
  signal.addEventListener("abort", kill);
  try {
    const closed = once(output, "close").catch(() => undefined);
    const [status, killedBy] = await once(child, "exit");
    kill();
    // A process that left the group can hold the pipe open for ever.
    const patience = setTimeout(() => output.destroy(), 2000);
    await closed;
    clearTimeout(patience);
    signal.throwIfAborted();
    if (fault !== undefined) throw fault;
    if (stopped !== undefined || status === 0) return stopped;
    if (status === 137 || killedBy === "SIGKILL") return KILLED;
    return status === null ? `Its script was ended by ${killedBy}.` : `Its script exited with status ${status}.`;
  } finally {
    child.stdio.at(-1)?.destroy();
    clearTimeout(deadline);
    clearTimeout(silence);
    signal.removeEventListener("abort", kill);
  }
}
