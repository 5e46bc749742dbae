import { UsageError } from "../../store/errors.js";

export interface Assignment {
  /** As the file spells it, with its `CT_`. */
  name: string;
  /** Unquoted. "is not set" gives "n". */
  value: string;
  line: number;
}

const UNSET = /^#\s*(CT_\w+)\s+is not set\b/;
const ASSIGNMENT = /^(?:export\s+)?(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([^\s"'#]*))(?:\s+#.*)?$/s;

/** Reads a Kconfig file, in order. crosstool-NG also runs it as a shell script, so a few of the shell's forms pass. */
export function parseKconfig(text: string, file: string): Assignment[] {
  const lines = text.split("\n").map((line) => line.trim());
  if (!lines.some((line) => /^(export\s+)?CT_/.test(line))) {
    throw new UsageError(`${file} sets no CT_ option. Give a .config or a defconfig that crosstool-NG wrote.`);
  }
  return lines.flatMap((content, index) => {
    const line = index + 1;
    const unset = UNSET.exec(content)?.[1];
    if (unset !== undefined) return [{ name: unset, value: "n", line }];
    if (content === "" || content.startsWith("#")) return [];
    const [, name, double, single, bare] = ASSIGNMENT.exec(content) ?? [];
    if (name !== undefined) return [{ name, value: double?.replace(/\\(.)/gs, "$1") ?? single ?? bare ?? "", line }];
    throw new UsageError(
      `${file}:${line}: cannot read ${JSON.stringify(content.slice(0, 80))}.\n` +
        'Write CT_NAME=y, CT_NAME="text" or a comment that starts with #.',
    );
  });
}

/** Splits as the shell splits an array's text. Undefined if a quote is open, or the shell would expand something. */
export function splitWords(text: string): string[] | undefined {
  const part = /"([^"\\$`]*)"|'([^']*)'|\\(.)|([^\s"'\\$`])/g;
  const word = new RegExp(`(?:${part.source})+`, "g");
  if (text.replace(word, "").trim() !== "") return undefined;
  return (text.match(word) ?? []).map((quoted) => quoted.replace(part, "$1$2$3$4"));
}
