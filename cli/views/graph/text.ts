import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";
import { printable } from "../../../common/format.js";

const CODES = { bold: 1, dim: 2, inverse: 7, red: 31, green: 32, yellow: 33, blue: 34, magenta: 35, cyan: 36 };
const FIRST_COLOUR = 30;

export type Style = keyof typeof CODES;

export interface Span {
  text: string;
  styles: readonly Style[];
}

export type Line = readonly Span[];

/** Characters that are one cell wide. Nearly all text matches, which avoids the slower width calculation. */
const NARROW = /^[ -~·×…←-↓─-◓✗]*$/;

/** Everything on the screen passes through here, so no log or name can send the terminal a command. */
export function span(text: string, ...styles: Style[]): Span {
  return { text: NARROW.test(text) ? text : printable(text).replace(/[\t\n]/g, " "), styles };
}

export function widthOf(text: string | Line): number {
  if (typeof text !== "string") return text.reduce((sum, part) => sum + widthOf(part.text), 0);
  return NARROW.test(text) ? text.length : stringWidth(text);
}

export function textOf(line: Line): string {
  return line.map(({ text }) => text).join("");
}

/** Cuts text into pieces of at most `width` cells, wherever that falls. */
export function chop(text: string, width: number): string[] {
  const size = Math.max(1, width);
  if (!NARROW.test(text)) return wrapAnsi(text, size, { hard: true, wordWrap: false, trim: false }).split("\n");
  const pieces = Math.max(1, Math.ceil(text.length / size));
  return Array.from({ length: pieces }, (_, index) => text.slice(index * size, (index + 1) * size));
}

/** Breaks text into lines between words, each behind the same indent. */
export function paragraph(text: string, width: number, indent = 0, ...styles: Style[]): Line[] {
  const room = Math.max(1, width - indent);
  return span(text.replaceAll("\n", "\u2028"))
    .text.split("\u2028")
    .flatMap((line) => (widthOf(line) <= room ? [line] : wrapAnsi(line, room, { hard: true }).split("\n")))
    .map((line) => [span(" ".repeat(indent)), span(line, ...styles)]);
}

/** A line of exactly `width` cells: padded, or cut short with an ellipsis. */
export function fit(line: Line, width: number): Line {
  const spare = width - widthOf(line);
  if (spare >= 0) return [...line, span(" ".repeat(spare))];
  if (width < 1) return [];
  const kept: Span[] = [];
  let room = width - 1;
  for (const part of line) {
    const [piece = ""] = chop(part.text, room);
    const text = widthOf(piece) <= room ? piece : "";
    kept.push({ ...part, text });
    room -= widthOf(text);
    if (text !== part.text) break;
  }
  return [...kept, span(`…${" ".repeat(room)}`, "dim")];
}

/** Puts two parts at the two ends of a line. If they do not fit, the left one is cut. */
export function spread(left: Line, right: Line, width: number): Line {
  return [...fit(left, width - widthOf(right) - 1), span(" "), ...right];
}

export function restyle(line: Line, ...styles: Style[]): Line {
  return line.map(({ text }) => ({ text, styles }));
}

/** Encodes a line with ANSI escape codes. Bold, dim and inverse are kept when colour is off. */
export function encode(line: Line, colour: boolean): string {
  let current = "";
  const parts = line.map(({ text, styles }) => {
    const codes = styles.map((style) => CODES[style]).filter((code) => colour || code < FIRST_COLOUR);
    const wanted = ["", ...codes].join(";");
    if (text === "" || wanted === current) return text;
    current = wanted;
    return `\x1b[0${wanted}m${text}`;
  });
  return `${parts.join("")}\x1b[0m`;
}
