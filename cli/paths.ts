import { existsSync } from "node:fs";
import { errorCode, UsageError } from "../common/errors.js";

const NEEDS_NO_DIRECTORY = ["gc", "du", "verify", "samples", "versions", "man", "completions"];

/** Node replaces invalid UTF-8 in a path with this character, so the path no longer names the file. */
const REPLACEMENT = "\ufffd";

/** Refuses a current directory or a store whose path Node cannot represent. */
export function requireUsablePaths(command: string): void {
  const paths = [process.env.XT_STORE, NEEDS_NO_DIRECTORY.includes(command) ? undefined : currentDirectory()];
  const garbled = paths.find((path) => path?.includes(REPLACEMENT) && !existsSync(path));
  if (garbled) throw new UsageError(`The name ${garbled} is not valid UTF-8, so xt cannot use it. Rename it.`);
}

function currentDirectory(): string {
  try {
    return process.cwd();
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
    throw new UsageError("The current directory has been deleted. Change to one that exists.");
  }
}
