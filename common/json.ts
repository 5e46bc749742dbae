import { errorMessage } from "./errors.js";

/** Parses JSON. A syntax error ends in ` PATH:LINE:COLUMN`, as a compiler's does, and quotes none of the text. */
export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const lines = text.slice(0, faultOffset(text)).split("\n");
    const place = `${path}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new SyntaxError(`this is not JSON, which has only double quotes, and no comment or trailing comma. ${place}`);
  }
}

/** Node gives no position for some errors, so this looks for the longest start that could still become JSON. */
function faultOffset(text: string): number {
  let [sound, broken] = [0, text.length + 1];
  while (broken - sound > 1) {
    const middle = (sound + broken) >> 1;
    if (couldGoOn(text.slice(0, middle))) sound = middle;
    else broken = middle;
  }
  return sound;
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const position = / at position (\d+)/.exec(errorMessage(error))?.[1];
    return position === undefined ? /^Unexpected end/.test(errorMessage(error)) : Number(position) >= start.length;
  }
}
