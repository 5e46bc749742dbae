import type { ChildProcess, SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { errorCode, UsageError, XtError } from "../common/errors.js";
import { spawnOnStdout } from "./stdout.js";

const FROM_KEYBOARD: readonly NodeJS.Signals[] = ["SIGINT", "SIGQUIT"];
const SIGNALS: readonly NodeJS.Signals[] = [...FROM_KEYBOARD, "SIGTERM", "SIGHUP"];

/** The exit statuses are a shell's: 126 for a file that is not executable, and 127 for one that is missing. */
class CannotRun extends XtError {
  constructor(
    message: string,
    override readonly exitCode: 126 | 127,
  ) {
    super(message);
  }
}

/** Refuses a command from which xt has taken an option, as it would take `-j8` from `xt run NAME make -j8`. */
export function requireWholeCommand(command: readonly string[]): void {
  const tail = process.argv.slice(-command.length);
  if (command.some((word, index) => word !== tail[index]))
    throw new UsageError(`Put -- before ${command[0]}, so that the options after it are not taken for xt's.`);
}

/**
 * Node resets the SIGHUP that `nohup` ignores, so the child needs `nohup` again. A shell sets `_` to the program that
 * it started.
 */
function nohup(): string[] {
  const started = process.env._ ?? "";
  return started.endsWith("/nohup") ? [started] : [];
}

/** Runs the user's command on xt's own streams, and gives its exit status. */
export async function runInForeground([program = "", ...args]: string[], options: SpawnOptions): Promise<number> {
  const missing = new CannotRun(`There is no command ${JSON.stringify(program)}. Check its name, or install it.`, 127);
  if (program === "") throw missing;
  let child: ChildProcess | undefined;
  // A terminal sends Ctrl-C to the child too. It is not forwarded, because a second one makes some programs skip
  // cleanup.
  const hasTerminal = [0, 1, 2].some(isatty);
  const passOn = (signal: NodeJS.Signals) => (hasTerminal && FROM_KEYBOARD.includes(signal)) || child?.kill(signal);
  // The handlers are installed first. Otherwise a signal could end xt and leave the child running.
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
