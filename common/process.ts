import { spawn } from "node:child_process";
import { once } from "node:events";
import { errorCode, XtError } from "./errors.js";
import { watchForStall } from "./stall.js";

export interface RunOptions {
  cwd?: string;
  /** Added to the user's environment. A variable that is undefined here is taken out of it. */
  env?: Record<string, string | undefined>;
  /** Starts from an empty environment instead, so that the user's cannot change the answer. */
  clean?: boolean;
  signal?: AbortSignal | undefined;
  /** Ends the program once it and its children have done nothing for this long. */
  stallSeconds?: number;
}

export interface RunResult {
  ok: boolean;
  stdout: string;
  stderr: string;
  /** It was ended for doing nothing. */
  stalled: boolean;
}

/** Runs a helper program to its end. An abort ends it along with its children. */
export async function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
  const { cwd, env, clean, signal, stallSeconds } = options;
  signal?.throwIfAborted();
  const child = spawn(program, args, {
    ...(cwd !== undefined && { cwd }),
    env: { ...(clean ? { PATH: "/usr/bin:/bin" } : process.env), LC_ALL: "C", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const result = { stdout: "", stderr: "", stalled: false };
  const streams = ["stdout", "stderr"] as const;
  for (const name of streams) {
    child[name]?.setEncoding("utf8").on("data", (text: string) => {
      result[name] += text;
    });
  }
  const end = () => {
    killGroup(child.pid);
    // A daemon that it started may still hold these open.
    for (const name of streams) child[name]?.destroy();
  };
  const stopWatching =
    stallSeconds === undefined
      ? undefined
      : watchForStall(child, stallSeconds, () => {
          result.stalled = true;
          end();
        });
  signal?.addEventListener("abort", end);
  try {
    const [status] = await once(child, "close");
    signal?.throwIfAborted();
    return { ok: status === 0, ...result };
  } catch (error) {
    throw errorCode(error) === "ENOENT" ? new XtError(`${program} is not installed.`) : error;
  } finally {
    stopWatching?.();
    signal?.removeEventListener("abort", end);
  }
}

/** Kills the process group that a detached child leads. */
export function killGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(-pid, "SIGKILL");
  } catch (error) {
    if (errorCode(error) !== "ESRCH") throw error;
  }
}
