import { type Sha256, sha256 } from "../../store/digest.js";
import { MAX_STEPS } from "./limits.js";
import type { Recipe } from "./recipe.js";
import { isRecipe } from "./recipe.js";
import { type Reference, recipeOf } from "./script.js";

/**
 * One digest of some recipes and of all that they refer to, for a small part of what making their graph costs.
 * Equal digests mean equal graphs. Undefined where there are too many.
 */
export function outlineOf(roots: readonly Recipe[]): Sha256 | undefined {
  const numbers = new Map<Reference, number>();
  const numberOf = (reference: Reference): number => {
    if (!numbers.has(reference)) numbers.set(reference, numbers.size);
    return numbers.get(reference) as number;
  };
  const outlinePart = (part: string | Reference) => (typeof part === "string" ? part : numberOf(part));
  const rows: unknown[] = [roots.map(numberOf)];
  // The map grows while it is read, so this reaches every reference.
  for (const reference of numbers.keys()) {
    if (numbers.size > MAX_STEPS) return undefined;
    if (!isRecipe(reference)) {
      rows.push(numberOf(recipeOf(reference)));
    } else if (reference.kind === "derivation") {
      const { name, host, target, tools, optionalTools, env, script } = reference;
      rows.push([name, host, target, tools, optionalTools, env, script.parts.map(outlinePart)]);
    } else {
      rows.push(reference);
    }
  }
  return sha256(JSON.stringify(rows));
}
