import { printable } from "../../common/format.js";
import { writeOut } from "../stdout.js";

/** Prints a command's result to standard output. */
export function print(text: string): void {
  writeOut(`${printable(text)}\n`);
}

export function printJson(document: unknown): void {
  writeOut(`${JSON.stringify(document, null, 2)}\n`);
}

/** Prints progress, a warning or an error to standard error. */
export function say(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
