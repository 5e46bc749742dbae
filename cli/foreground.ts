import type { ChildProcess, SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { errorCode, UsageError, XtError } from "../common/errors.js";
import { spawnOnStdout } from "./stdout.js";

const FROM_KEYBOARD: readonly NodeJS.Signals[] = ["SIGINT", "SIGQUIT"];
const SIGNALS: readonly NodeJS.Signals[] = [...FROM_KEYBOARD, "SIGTERM", "SIGHUP"];

/** With the statuses that a shell gives. */
class CannotRun extends XtError {
  constructor(
    message: string,
    override readonly exitCode: 126 | 127,
  ) {
    super(message);
  }
}

/** In `xt run NAME make -j8`, xt would take the option for its own. */
export function requireWholeCommand(command: readonly string[]): void {
  const tail = process.argv.slice(-command.length);
  if (command.some((word, index) => word !== tail[index]))
    throw new UsageError(`Put -- before ${command[0]}, so that the options after it are not taken for xt's.`);
}

/** Node undoes `nohup` for itself and its children. A shell names the program that it started in `_`. */
function nohup(): string[] {
  const started = process.env._ ?? "";
  return started.endsWith("/nohup") ? [started] : [];
}

/** Runs the user's command on xt's own streams, and gives its exit status. */
export async function runInForeground([program = "", ...args]: string[], options: SpawnOptions): Promise<number> {
  const missing = new CannotRun(`There is no command ${JSON.stringify(program)}. Check its name, or install it.`, 127);
  if (program === "") throw missing;
  let child: ChildProcess | undefined;
  // A terminal sends Ctrl-C to the child itself, and some programs take a second one as an order not to clean up.
  const hasTerminal = [0, 1, 2].some(isatty);
  const passOn = (signal: NodeJS.Signals) => (hasTerminal && FROM_KEYBOARD.includes(signal)) || child?.kill(signal);
  // Before the child exists, or a signal could end xt and leave the child running.
  for (const signal of SIGNALS) process.on(signal, passOn);
  try {
    const [first = "", ...rest] = [...nohup(), program, ...args];
    child = spawnOnStdout(first, rest, { ...options, stdio: "inherit" });
    const [status, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
    return status ?? 128 + constants.signals[signal];
  } catch (error) {
    if (errorCode(error) === "ENOENT") throw missing;
    throw errorCode(error) === "EACCES" ? new CannotRun(`${program} is not executable. Check its mode.`, 126) : error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, passOn);
  }
}
