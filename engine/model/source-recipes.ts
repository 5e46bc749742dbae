import type { Recipe } from "./recipe.js";
import { isRecipe } from "./recipe.js";
import type { Reference } from "./script.js";
import { recipeOf } from "./script.js";

/**
 * The downloads, checkouts and local paths that some recipes refer to, found without making their graph. Recipes
 * with equal outlines give them in the same order. It is only for recipes that have an outline, since others may not end.
 */
export function sourceRecipes(roots: readonly Recipe[]): Recipe[] {
  const sources: Recipe[] = [];
  const reached = new Set<Reference>(roots);
  // The set grows while it is read, so this reaches every reference.
  for (const reference of reached) {
    if (!isRecipe(reference)) reached.add(recipeOf(reference));
    else if (reference.kind !== "derivation") sources.push(reference);
    else for (const part of reference.script.parts) if (typeof part !== "string") reached.add(part);
  }
  return sources;
}
