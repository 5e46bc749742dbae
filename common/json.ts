import { errorMessage } from "./errors.js";

/** Parses JSON. A syntax error ends in ` PATH:LINE:COLUMN`, as a compiler's does, and quotes none of the text. */
export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const lines = text.slice(0, errorOffset(text)).split("\n");
    const place = `${path}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new SyntaxError(`this is not JSON, which has only double quotes, and no comment or trailing comma. ${place}`);
  }
}

/** Node reports no position for some errors, so this searches for the longest prefix that is valid so far. */
function errorOffset(text: string): number {
  let [valid, invalid] = [0, text.length + 1];
  while (invalid - valid > 1) {
    const middle = (valid + invalid) >> 1;
    if (isValidPrefix(text.slice(0, middle))) valid = middle;
    else invalid = middle;
  }
  return valid;
}

function isValidPrefix(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const position = / at position (\d+)/.exec(errorMessage(error))?.[1];
    return position === undefined ? /^Unexpected end/.test(errorMessage(error)) : Number(position) >= start.length;
  }
}
