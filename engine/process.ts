import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { errorCode, XtError } from "../store/errors.js";

export interface RunOptions {
  cwd?: string;
  /** Added to the user's environment. */
  env?: Record<string, string>;
  /** Starts from an empty environment instead, so that the user's cannot change the answer. */
  clean?: boolean;
  signal?: AbortSignal | undefined;
}

export interface RunResult {
  ok: boolean;
  stdout: string;
  stderr: string;
}

/** Runs a helper program to its end. An abort ends it along with its children. */
export async function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
  const { cwd, env, clean, signal } = options;
  signal?.throwIfAborted();
  const child = spawn(program, args, {
    ...(cwd !== undefined && { cwd }),
    env: { ...(clean ? { PATH: "/usr/bin:/bin" } : process.env), LC_ALL: "C", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const end = () => killGroup(child.pid);
  signal?.addEventListener("abort", end);
  try {
    const [[status], stdout, stderr] = await Promise.all([
      once(child, "close"),
      text(child.stdout),
      text(child.stderr),
    ]);
    signal?.throwIfAborted();
    return { ok: status === 0, stdout, stderr };
  } catch (error) {
    throw errorCode(error) === "ENOENT" ? new XtError(`${program} is not installed.`) : error;
  } finally {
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
