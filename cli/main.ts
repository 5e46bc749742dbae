import { CommanderError } from "commander";
import { errorCode } from "../store/errors.js";
import { describeError } from "./errors.js";
import { createProgram } from "./program/program.js";
import { say } from "./views/output.js";

const USAGE = 2;
const BROKEN_PIPE = 141;

// `xt log | head` is no fault.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => process.exit(errorCode(error) === "EPIPE" ? BROKEN_PIPE : 1));
}

createProgram().parseAsync().catch(report);

function report(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : USAGE;
  } else {
    const { message, exitCode } = describeError(error);
    if (errorCode(error) !== "EPIPE") say(`error: ${message}`);
    process.exitCode = exitCode;
  }
}
