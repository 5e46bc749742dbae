// The part of the engine's model that the command's views are drawn from. None of it is published.
import { platformsOf, type Step } from "../engine/model/step.js";
import type { StepInfo, StepNode } from "./documents.js";

export type { Recipe } from "../engine/model/recipe.js";
export { labelOf, platformsOf, renderScript, type Step } from "../engine/model/step.js";
export type { BuildEvent, Emit, Failure } from "../engine/run/events.js";
export type { BuildRecord } from "../store/record.js";

/** A step as JSON. */
export function infoOf(step: Step): StepInfo {
  return { id: step.id, name: step.name, ...platformsOf(step) };
}

export function nodeOf(step: Step): StepNode {
  return { ...infoOf(step), inputs: [...step.inputs.values()].map(({ id }) => id) };
}
