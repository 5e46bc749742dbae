import { withPublicAddresses } from "../../common/addresses.js";

/** One option, as one line of the file gives it. */
export interface Assignment {
  /** As the file spells it, with its `CT_`. */
  name: string;
  /** Unquoted. "is not set" gives "n". */
  value: string;
  line: number;
  /** An option that a comment only mentions does not count. */
  form: "bare" | "quoted" | "comment";
}

/** Kconfig's three states. "m" leaves the choice to `configure`. */
export type State = "y" | "n" | "m";

/** Zero-width spaces, soft hyphens, direction marks and the like, which come along with text from a web page. */
export const INVISIBLE = /\p{Cf}/gu;

/** The value without invisible characters or surrounding spaces. */
function tidyValue({ value }: Assignment): string {
  return value
    .replace(INVISIBLE, "")
    .replace(/\p{Zs}/gu, " ")
    .trim();
}

/** An option's value as a switch. Undefined if the value does not mean on or off. */
export function stateOf(option: Assignment): State | undefined {
  const word = tidyValue(option).toLowerCase();
  if (["y", "yes", "true", "on", "1"].includes(word)) return "y";
  if (["n", "no", "false", "off", "0", ""].includes(word)) return "n";
  return word === "m" ? word : undefined;
}

/** An option's value as a string. An option that is not set gives "". */
export function textOf(option: Assignment): string {
  return option.form === "bare" && /^n$/i.test(option.value) ? "" : tidyValue(option);
}

export function showOption({ name, value }: Assignment): string {
  return `${name}=${/^([ynm]|\d+)$/.test(value) ? value : quote(withPublicAddresses(value))}`;
}

/** In quotes, with an escape for each character that does not show. */
export function quote(text: string): string {
  const escaped = (character: string) => `\\u${character.codePointAt(0)?.toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/(?! )[\p{Cc}\p{Cf}\p{Z}]/gu, escaped);
}
