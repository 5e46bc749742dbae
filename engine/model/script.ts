import { errorMessage, UsageError } from "../../common/errors.js";
import { quote } from "../../common/shell.js";
import type { Description } from "./description.js";
import { isDescription } from "./description.js";
import type { Reference, Script } from "./recipe.js";
import { isRecipe, type Recipe } from "./recipe.js";

type Part = Script["parts"][number];

export type ScriptValue = string | number | Reference | Script | readonly ScriptValue[];

export function isScript(value: unknown): value is Script {
  return typeof value === "object" && value !== null && "kind" in value && value.kind === "script";
}

/** The recipe that a reference stands for, once descriptions have been replaced. */
export function recipeOf(reference: Reference): Recipe {
  const recipe = dereference(reference);
  if (isDescription(recipe)) throw new Error("A description reached the graph.");
  return recipe;
}

/** What a reference stands for. A function is called. */
export function dereference(reference: Reference): Recipe | Description {
  if (typeof reference !== "function") return reference;
  let recipe: unknown;
  try {
    recipe = reference();
  } catch (cause) {
    throw new UsageError(`A function in an sh script threw an error: ${errorMessage(cause)}`, { cause });
  }
  if (isRecipe(recipe) || isDescription(recipe)) return recipe;
  throw new UsageError(
    `A function in an sh script must return a derivation, and \`${reference.toString().slice(0, 80)}\` does not.`,
  );
}

/**
 * Writes a shell script. A recipe becomes its path and an edge of the graph, a string or a number one quoted word,
 * an array its items with spaces between, and another script its text.
 */
export function sh(text: TemplateStringsArray, ...values: ScriptValue[]): Script {
  if (!Array.isArray(text?.raw)) throw new UsageError("sh is a template tag: write sh`...`, not sh(...).");
  const parts: Part[] = [];
  text.raw.forEach((raw, index) => {
    parts.push(raw.includes("\\") ? withoutTemplateEscapes(raw) : raw);
    if (index < values.length) append(parts, values[index], raw);
  });
  return { kind: "script", parts };
}

function withoutTemplateEscapes(raw: string): string {
  return raw.replace(/\\(`|\$\{|\\)/g, (pair: string, rest: string) => (rest === "\\" ? pair : rest));
}

/** Joins scripts, each on lines of its own. What is false or undefined is left out. */
export function lines(...scripts: (Script | false | undefined)[]): Script {
  return { kind: "script", parts: scripts.flatMap((script) => (script ? [...script.parts, "\n"] : [])) };
}

function append(parts: Part[], value: unknown, before: string): void {
  if (typeof value === "string" || typeof value === "number") {
    parts.push(quote(String(value)));
  } else if (isScript(value)) {
    for (const part of value.parts) parts.push(part);
  } else if (isRecipe(value) || isDescription(value) || typeof value === "function") {
    parts.push(value as Reference);
  } else if (Array.isArray(value)) {
    value.forEach((item, index) => {
      parts.push(index > 0 ? " " : "");
      append(parts, item, before);
    });
  } else {
    const shown = typeof value === "object" && value !== null ? "an object" : String(value);
    throw new UsageError(
      `sh was given ${shown} after ${JSON.stringify(before.slice(-40))}.\n` +
        "Interpolate a string, a number, a derivation, toolchain(…), another sh script, or an array of those.",
    );
  }
}
