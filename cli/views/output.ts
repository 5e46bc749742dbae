import { printable } from "./format.js";

/** A command's answer. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(document: unknown): void {
  process.stdout.write(`${JSON.stringify(document, null, 2)}\n`);
}

/** Progress, warnings and errors, which stay out of a pipe. */
export function say(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
