import type { Download } from "../../engine/model/recipe.js";
import type { SeedPart } from "../../engine/model/root.js";
import { isBuildStep, type Step } from "../../engine/model/step.js";
import { ROOT_SHELL, ROOT_SHELL_LICENSE } from "../../recipes/platform/root-shell.js";
import type { LoadedProject } from "../project.js";
import { declaredParts } from "../seed/needs.js";
import type { Goal } from "../selection.js";

/** Something that built a result and is not shipped in it. */
export interface BuildTool {
  name: string;
  version: string;
  /** The hash of the file at `url`. */
  sha256: string;
  url: string;
  /** An SPDX expression. */
  license: string;
  /** The URL of its source, or of a recipe that names that. */
  source: string;
}

/** The seed's parts that a result's steps declare. They come from the catalog, so nothing is fetched. */
export function partsOfResult(project: LoadedProject, { graph, step }: Goal): SeedPart[] {
  return declaredParts(project, graph.closure([step]));
}

/** The source of the pinned root's shell, unless that shell is itself the result. */
export function shellSourcesOf({ graph, step: result }: Goal): Step[] {
  const shells = graph
    .closure([result])
    .filter((step) => step !== result && step.name === ROOT_SHELL && isBuildStep(step) && step.recipe.isBuiltIn);
  return shells.flatMap(({ inputs }) => [...inputs.values()]);
}

export function buildToolsOf(project: LoadedProject, goal: Goal): BuildTool[] {
  const shells = shellSourcesOf(goal).flatMap(({ recipe }) => (recipe.kind === "download" ? shellFrom(recipe) : []));
  const parts = partsOfResult(project, goal).map(({ name, version, archive, license, source }) => {
    const { sha256, urls, file } = archive;
    return { name, version, sha256, url: urls[0] ?? file, license, source };
  });
  return [...parts, ...shells];
}

function shellFrom({ upstream, label }: Download): BuildTool[] {
  if (!upstream) return [];
  const { version, sha256, urls, file } = upstream;
  const url = urls[0] ?? file;
  return [{ name: label.replace(/@.*/, ""), version, sha256, url, license: ROOT_SHELL_LICENSE, source: url }];
}
