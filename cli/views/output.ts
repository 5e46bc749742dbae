import { printable } from "../../common/format.js";
import { writeOut } from "../stdout.js";

/** A command's answer. */
export function print(text: string): void {
  writeOut(`${printable(text)}\n`);
}

export function printJson(document: unknown): void {
  writeOut(`${JSON.stringify(document, null, 2)}\n`);
}

/** Progress, warnings and errors, which stay out of a pipe. */
export function say(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
