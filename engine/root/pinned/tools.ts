import { UsageError, XtError } from "../../../common/errors.js";
import { compareText } from "../../../common/text.js";
import { type Sha256, sha256 } from "../../../store/digest.js";
import type { Derivation } from "../../model/recipe.js";
import type { Seed, SeedPart, SeedTool } from "../../model/root.js";
import { isBuildStep, type Step } from "../../model/step.js";
import { BASE } from "../build-root.js";

/** The parts that a step with these tools needs, each once and in order of name. */
export function partsFor(root: Seed, tools: readonly string[]): SeedPart[] {
  return partsNamed(
    root,
    [BASE, ...tools].flatMap((name) => toolOf(root, name).parts),
  );
}

/** Stands for a tool in keys. It covers all that the tool adds to a root, and needs none of it fetched. */
export function toolIdentity(root: Seed, name: string): Sha256 {
  const { parts, programs, links } = toolOf(root, name);
  const sorted = (paths: SeedTool["links"]) => Object.entries(paths).sort(([a], [b]) => compareText(a, b));
  const addresses = partsNamed(root, parts).map(({ address }) => address);
  return sha256(JSON.stringify([addresses, sorted(programs), sorted(links), name === BASE ? root.firstShell : ""]));
}

export function toolOf({ tools }: Seed, name: string, user = "A step"): SeedTool {
  const tool = Object.hasOwn(tools, name) ? tools[name] : undefined;
  if (tool) return tool;
  const offered = Object.keys(tools).filter((each) => each !== BASE);
  throw new UsageError(
    `${user} needs the tool ${JSON.stringify(name)}, which the pinned build root lacks. ` +
      `It has ${offered.sort(compareText).join(", ")}.\n` +
      `Build that tool in a step of its own, or give the step root: "system".`,
  );
}

/** Refuses a step that requires a tool which the seed lacks. */
export function requireOffered(seed: Seed, step: Step<Derivation>): void {
  for (const name of step.recipe.tools) toolOf(seed, name, `derivation ${JSON.stringify(step.name)}`);
}

/** The parts that some pinned steps declare, each once. */
export function partsOfSteps(seed: Seed, steps: readonly Step[]): SeedPart[] {
  const recipes = steps.filter(isBuildStep).flatMap(({ recipe }) => (recipe.root === "pinned" ? [recipe] : []));
  const tools = recipes.flatMap(({ tools, optionalTools }) => [...tools, ...optionalTools]);
  return recipes.length === 0
    ? []
    : partsFor(
        seed,
        tools.filter((name) => Object.hasOwn(seed.tools, name)),
      );
}

function partsNamed({ parts }: Seed, names: readonly string[]): SeedPart[] {
  return [...new Set(names)].sort(compareText).map((name) => {
    const part = parts.find((each) => each.name === name);
    if (part) return part;
    throw new XtError(`The pinned build root needs a part ${name}, and lists none. Run \`xt update\` to pin it anew.`);
  });
}
