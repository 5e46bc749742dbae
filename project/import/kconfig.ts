import { stripVTControlCharacters } from "node:util";
import { withPublicAddresses } from "../../common/addresses.js";
import { UsageError } from "../../common/errors.js";
import { type Assignment, INVISIBLE, quote } from "./assignment.js";

const OPTION = /^(CONFIG_)?CT_/i;
/** The markers that a quoted mail or a diff puts before a line. */
const MARKERS = /^[\s>+]+/;
const CODE_FENCE = /^(```|~~~)\w*$/;
const UNSET = /^[#\s]*(\w+_\w*)\s+(?:is\s+not\s+|not\s+|isn['’]t\s+|(?:is\s+)?un)set(.*)$/is;
const NAME = /^(?:export\s+)?(\w+)\s*=\s*/i;
const QUOTED = /^(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|[“”„«"]([^“”„«»"]*)[“”»"]|[‘’‚']([^‘’‚']*)[‘’'])(.*)$/s;
/** One word, or a row of flags. */
const UNQUOTED = /^([yn](?=#)|[^\s"'#“”„«»‘’‚]*(?:\s+-[^\s"'#“”„«»‘’‚]+)*(?=\s|$))(.*)$/is;
const ANOTHER_SETTING = /CT_\w+(?=\s*=|\s+(?:is\s+)?(?:not\s+|un)set)/gi;

/** Reads a Kconfig file, in order, as crosstool-NG writes it and as people type or paste it. */
export function parseKconfig(pasted: string, file: string): Assignment[] {
  // grep and diff colour their output.
  const text = stripVTControlCharacters(pasted);
  const noOption = new UsageError(`${file} sets no CT_ option. Give a .config or a defconfig that crosstool-NG wrote.`);
  if (!/(\b|_)CT_/i.test(visible(text))) throw noOption;
  const assignments = text.split("\n").flatMap((content, index) => {
    const line = index + 1;
    const found = readLine(content, line);
    if (found) return found;
    const shown = quote(withPublicAddresses(content.trim()).slice(0, 120));
    throw new UsageError(`${file}:${line}: cannot read ${shown}.\n${remedyFor(visible(content).trim())}`);
  });
  if (!assignments.some(({ name, form }) => form !== "comment" && OPTION.test(name))) throw noOption;
  return assignments;
}

function visible(text: string): string {
  return text.replace(INVISIBLE, "");
}

function readLine(content: string, line: number): Assignment[] | undefined {
  // What stands between quotes is kept as it is.
  const text = content
    .replace(/^[^"']+/, visible)
    .replace(MARKERS, "")
    .trimEnd();
  if (text === "" || CODE_FENCE.test(text)) return [];
  const [, unset, after = ""] = UNSET.exec(text) ?? [];
  if (unset !== undefined) {
    if (after.replace(/\s#.*/s, "").search(ANOTHER_SETTING) >= 0) return undefined;
    if (!/^\w/.test(after)) return [{ name: unset, value: "n", line, form: "bare" }, ...inComment(after, line)];
  }
  if (text.startsWith("#")) return inComment(text, line);
  const [start, name] = NAME.exec(text) ?? [];
  const found = start === undefined ? undefined : readValue(text.slice(start.length));
  if (name === undefined || !found || !/^(#|$)/.test(found.rest)) return undefined;
  return [{ name, value: found.value, line, form: found.form }, ...inComment(found.rest, line)];
}

function readValue(text: string): (Pick<Assignment, "value" | "form"> & { rest: string }) | undefined {
  if (text.startsWith("#")) return { value: "", form: "bare", rest: text };
  const [, double, single, curlyDouble, curlySingle, rest] = QUOTED.exec(text) ?? [];
  const quoted = (double ?? curlyDouble)?.replace(/\\(.)/gs, "$1") ?? single ?? curlySingle;
  if (quoted !== undefined) return { value: quoted, form: "quoted", rest: visible(rest ?? "").trim() };
  const [, bare, remainder = ""] = UNQUOTED.exec(text) ?? [];
  if (bare === undefined || bare.search(ANOTHER_SETTING) >= 0) return undefined;
  return { value: bare, form: "bare", rest: remainder.trim() };
}

/** Finds options inside a comment. They end up there when a line break is lost or "is not set" is mistyped. */
function inComment(comment: string, line: number): Assignment[] {
  const text = visible(comment);
  const first = /^[#\s>+-]*(?:CONFIG_(?=CT_))?((?:CT|CONFIG)_\w+)/i.exec(text)?.slice(1) ?? [];
  const names = new Set([...first, ...(text.match(ANOTHER_SETTING) ?? [])]);
  return [...names].map((name) => ({ name, value: "", line, form: "comment" }));
}

function remedyFor(text: string): string {
  const names = text.match(ANOTHER_SETTING) ?? [];
  if (names.length > 1) return `Give each option a line of its own: ${names.join(", ")}.`;
  if (/^(-|<|@@|diff\s)/.test(text))
    return "This looks like a diff or a list. Delete the line if it no longer holds, or else the mark before it.";
  return 'Write CT_NAME=y, CT_NAME="text" or a comment that starts with #.';
}

/** Splits as the shell splits an array's text. Undefined if a quote is open, or the shell would expand something. */
export function splitWords(text: string): string[] | undefined {
  const part = /"([^"\\$`]*)"|'([^']*)'|\\(.)|([^\s"'\\$`])/g;
  const word = new RegExp(`(?:${part.source})+`, "g");
  if (text.replace(word, "").trim() !== "") return undefined;
  return (text.match(word) ?? []).map((quoted) => quoted.replace(part, "$1$2$3$4"));
}
