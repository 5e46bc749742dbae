import { UsageError } from "../store/errors.js";
import { isRecipe, type Recipe } from "./recipe.js";

/** A recipe, or a function that gives one which is defined further down. */
export type Reference = Recipe | (() => Recipe);

/** Shell text with references to other recipes. Make one with `sh`. */
export interface Script {
  readonly kind: "script";
  readonly parts: readonly (string | Reference)[];
}

export type ScriptValue = string | number | Reference | Script | readonly ScriptValue[];

export function isScript(value: unknown): value is Script {
  return typeof value === "object" && value !== null && "kind" in value && value.kind === "script";
}

/** Makes text one shell word. */
export function quote(text: string): string {
  if (text.includes("\0")) throw new UsageError(`${JSON.stringify(text)} holds a NUL, which no shell word can.`);
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * Writes a shell script. A recipe becomes its path and an edge of the graph, a string or a number one quoted word,
 * an array its items with spaces between, and another script its text.
 */
export function sh(text: TemplateStringsArray, ...values: ScriptValue[]): Script {
  if (!Array.isArray(text?.raw)) throw new UsageError("sh is a template tag: write sh`...`, not sh(...).");
  const parts = text.raw.flatMap((raw, index) => {
    const literal = raw.replace(/\\(`|\$\{|\\)/g, (pair: string, rest: string) => (rest === "\\" ? pair : rest));
    return index < values.length ? [literal, ...partsOf(values[index], raw)] : [literal];
  });
  return { kind: "script", parts };
}

/** Joins scripts, each on lines of its own. What is false or undefined is left out. */
export function lines(...scripts: (Script | false | undefined)[]): Script {
  return { kind: "script", parts: scripts.flatMap((script) => (script ? [...script.parts, "\n"] : [])) };
}

function partsOf(value: unknown, before: string): Script["parts"] {
  if (typeof value === "string" || typeof value === "number") return [quote(String(value))];
  if (isScript(value)) return value.parts;
  if (isRecipe(value)) return [value];
  if (typeof value === "function") return [value as () => Recipe];
  if (Array.isArray(value)) return value.flatMap((item, index) => [index > 0 ? " " : "", ...partsOf(item, before)]);
  const shown = typeof value === "object" && value !== null ? "an object" : String(value);
  throw new UsageError(
    `sh was given ${shown} after ${JSON.stringify(before.slice(-40))}.\n` +
      "Interpolate a string, a number, a derivation, another sh script, or an array of those.",
  );
}
