import { UsageError } from "./errors.js";

/** Makes text one shell word. */
export function quote(text: string): string {
  if (text.includes("\0")) throw new UsageError(`${JSON.stringify(text)} holds a NUL, which no shell word can.`);
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Makes text one word for fish, where a backslash is special inside single quotes. */
export function quoteForFish(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}
