import { readFileSync } from "node:fs";
import { UsageError } from "./errors.js";

/** Reads a file that a person may have saved: any byte-order mark and any line ending give the same text. */
export function readText(path: string): string {
  return decodeText(readFileSync(path), path);
}

export function decodeText(bytes: Uint8Array, name: string): string {
  let text: string | undefined;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {}
  if (text === undefined || text.includes("\0")) {
    throw new UsageError(`${name} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
  // Ctrl-Z is how DOS tools end a file.
  return text.replace(/\r+\n|\r/g, "\n").replace(new RegExp(`${String.fromCharCode(26)}\\s*$`), "");
}

/** Without a byte-order mark, UTF-16 is recognised by the zero byte in its first character, if that is ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** Compares by code unit, so that the order of hashed data does not depend on the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
