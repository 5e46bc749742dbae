import type { Derivation, Recipe } from "./recipe.js";

/** A recipe in its place in a graph. Equal recipes are one step. */
export interface Step<R extends Recipe = Recipe> {
  readonly id: string;
  readonly name: string;
  readonly recipe: R;
  /** By the name that each is mounted under. */
  readonly inputs: ReadonlyMap<string, Step>;
  /** The script, with each reference as a mount name. */
  readonly script: readonly (string | { mount: string })[];
}

export function isBuildStep(step: Step): step is Step<Derivation> {
  return step.recipe.kind === "derivation";
}

/** The script as the shell reads it, for a build whose directories lie under `root`. */
export function renderScript(step: Pick<Step, "script">, root = ""): string {
  return step.script.map((part) => (typeof part === "string" ? part : `${root}/in/${part.mount}`)).join("");
}

/** The tuples that a step is labelled with. */
export function platformsOf({ recipe }: Step): { host?: string; target?: string } {
  if (recipe.kind !== "derivation") return {};
  return { ...(recipe.host && { host: recipe.host }), ...(recipe.target && { target: recipe.target }) };
}

/** Names a step's role, which stays the same while its inputs change. */
export function labelOf(step: Step): string {
  const { host, target } = platformsOf(step);
  const where = [host && `on ${host}`, target && `for ${target}`].filter(Boolean).join(" ");
  return where === "" ? step.name : `${step.name} (${where})`;
}

/** A check tests other outputs, with whichever emulators the machine has. */
export function isCheck(step: Step): boolean {
  return isBuildStep(step) && step.recipe.emulators !== undefined;
}
