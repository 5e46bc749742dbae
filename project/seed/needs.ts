import type { SeedArchive, SeedPart } from "../../engine/model/root.js";
import { isBuildStep, type Step } from "../../engine/model/step.js";
import { partsFor, partsOfSteps } from "../../engine/root/pinned/tools.js";
import type { LoadedProject } from "../project.js";

const COMPILER_CACHE = "ccache";

function isPinnedStep(step: Step): boolean {
  return isBuildStep(step) && step.recipe.root === "pinned";
}

/** The parts that some steps are keyed on. With no pinned step there are none, and the project needs no seed. */
export function declaredParts({ root }: LoadedProject, steps: readonly Step[]): SeedPart[] {
  return steps.some(isPinnedStep) ? partsOfSteps(root.seed, steps) : [];
}

/** The parts that running some steps may take. The compiler cache is in no key, so no step declares its parts. */
export function partsToRun(project: LoadedProject, steps: readonly Step[]): SeedPart[] {
  const { root, workspace } = project;
  const isCached = steps.filter(isBuildStep).some((step) => isPinnedStep(step) && step.recipe.compilerCache);
  const usesCache = isCached && workspace.settings.compilerCache !== "off" && COMPILER_CACHE in root.seed.tools;
  return [...new Set([...declaredParts(project, steps), ...(usesCache ? partsFor(root.seed, [COMPILER_CACHE]) : [])])];
}

/** The packages that some parts are cut from, each once. */
export function packagesOf(parts: readonly SeedPart[]): SeedArchive[] {
  return [...new Map(parts.map(({ archive }) => [archive.sha256, archive])).values()];
}
