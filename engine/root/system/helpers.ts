import { XtError } from "../../../common/errors.js";
import { type RunOptions, type RunResult, run } from "../../../common/process.js";
import { hostPath } from "./programs.js";

/** Runs a host program for xt's own ends. It is looked for as a build's tools are, and sees none of the user's variables. */
export function runHelper(program: string, args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
  const PATH = [...hostPath(), "/usr/bin", "/bin"].join(":");
  return run(program, args, { ...options, clean: true, env: { PATH, ...options.env } });
}

/** Makes a named pipe that only this user can open. */
export async function makeFifo(path: string): Promise<void> {
  const { ok, stderr } = await runHelper("mkfifo", ["-m", "600", "--", path]);
  if (ok) return;
  throw new XtError(
    `Could not make a named pipe in the store (${stderr.trim()}).\n` +
      "Check that its disk is not full, or set XT_STORE to a file system that has named pipes.",
  );
}

/** Splits the arguments of a helper into groups that each fit on one command line. */
export function inBatches<T>(items: readonly T[], size = 200): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}
