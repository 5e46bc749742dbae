import { closeSync, openSync } from "node:fs";
import { isatty } from "node:tty";
import { errorCode, errorMessage } from "../common/errors.js";
import { say } from "./views/output.js";

const BROKEN_PIPE = 141;
const terminals = [0, 1, 2].filter(isatty);

/**
 * False under `nohup`, which redirects both outputs. The ignored SIGHUP cannot be used to detect it, as Node resets
 * that.
 */
export const PRINTS_TO_TERMINAL = terminals.some((fd) => fd > 0);

/** Lets a command keep running after its terminal has closed. Its output is then lost. */
export function surviveHangUp(): void {
  let hasHungUp = false;
  process.on("SIGHUP", () => {
    hasHungUp = true;
  });
  process.on("exit", releaseClosedTerminals);
  for (const stream of [process.stdout, process.stderr]) {
    // Deferred, since the hang-up that closed a pipe may not have been handled yet.
    stream.on("error", (error) =>
      setImmediate(() => {
        if (hasHungUp || (stream.isTTY && errorCode(error) === "EIO")) return;
        // A closed pipe, as in `xt log | head`, needs no error message.
        if (errorCode(error) === "EPIPE") process.exit(BROKEN_PIPE);
        if (stream === process.stdout) say(`error: Could not write to standard output: ${errorMessage(error)}.`);
        process.exit(1);
      }),
    );
  }
}

/** Node restores a terminal's modes as it exits, and aborts if the terminal has gone. */
function releaseClosedTerminals(): void {
  for (const fd of terminals.filter((fd) => !isatty(fd))) {
    closeSync(fd);
    openSync("/dev/null", "r+");
  }
}
