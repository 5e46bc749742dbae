import { spawn } from "node:child_process";
import { once } from "node:events";
import { errorCode, XtError } from "./errors.js";
import { watchForStall } from "./stall.js";

export type Variables = Readonly<Record<string, string | undefined>>;

export interface RunOptions {
  cwd?: string;
  /** The program's whole environment, except that its locale is always C. */
  env?: Variables;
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
  const { cwd, env, signal, stallSeconds } = options;
  signal?.throwIfAborted();
  const child = spawn(program, args, {
    ...(cwd !== undefined && { cwd }),
    env: { ...env, LC_ALL: "C" },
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

/** Splits the arguments of a helper into groups that each fit on one command line. */
export function inBatches<T>(items: readonly T[], size = 200): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}
