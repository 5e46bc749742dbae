import { UsageError } from "../common/errors.js";
import { suggest } from "../common/suggest.js";
import { Graph } from "../engine/model/graph.js";
import { isBuildStep, platformsOf, type Step } from "../engine/model/step.js";
import { requireOffered } from "../engine/root/pinned/tools.js";
import { requireWithinLimits } from "../engine/sandbox/step-limits.js";
import type { Product } from "../recipes/lower.js";
import type { ToolchainSpec } from "../recipes/toolchain/spec.js";
import { missingPins } from "./pins.js";
import type { LoadedProject } from "./project.js";

/** One thing that was asked for: a product, or one step of it. */
export interface Goal {
  /** `NAME`, or `NAME:STEP` for one step of it. */
  name: string;
  product: Product;
  step: Step;
  /** Steps that must succeed too. */
  checks: Step[];
  /** The graph that holds `step` and `checks`. */
  graph: Graph;
}

export interface Selection {
  goals: Goal[];
  /** Just what the goals need. */
  graph: Graph;
}

/** Turns `NAME` and `NAME:STEP` arguments into a graph. No argument means everything. */
export function select(project: LoadedProject, names: readonly string[]): Selection {
  const all = project.products.map(({ name }) => name);
  if (all.length === 0)
    throw new UsageError('The config names nothing to build. Add an entry to "toolchains" or "recipes".');
  const wanted = [...new Set(names.length > 0 ? names : all)].map((name) => {
    const [productName = "", ...rest] = name.split(":");
    const product = findProduct(project, productName);
    if (rest.length === 0) return { name, product, recipe: product.output, checks: product.checks };
    return { name, product, recipe: findStep(product, rest.join(":")).recipe, checks: [] };
  });
  const graph = new Graph(wanted.flatMap(({ recipe, checks }) => [recipe, ...checks]));
  const goals = wanted.map(({ name, product, recipe, checks }) => ({
    name,
    product,
    step: graph.stepOf(recipe),
    checks: checks.map((check) => graph.stepOf(check)),
    graph,
  }));
  for (const step of graph.steps) {
    requireWithinLimits(step);
    if (isBuildStep(step) && step.recipe.root === "pinned") requireOffered(project.root.seed, step);
  }
  requireLocked(project, { goals, graph });
  return { goals, graph };
}

export function selectOne(project: LoadedProject, name: string): Goal {
  return select(project, [name]).goals[0] as Goal;
}

/** Absent where the goal is a recipe, or only one step of a toolchain. */
export function specOf({ name, product }: Goal): ToolchainSpec | undefined {
  return name === product.name ? product.spec : undefined;
}

export function productsOf(goals: readonly Goal[]): Product[] {
  return goals.map(({ product }) => product);
}

/** Under `--locked`, fails with every entry that building a selection would add to the lock. */
function requireLocked(project: LoadedProject, { goals, graph }: Selection): void {
  const { lock, workspace } = project;
  if (!lock.isFrozen) return;
  lock.requireUnfrozen([
    ...new Set([...missingPins(project, productsOf(goals)), ...workspace.sources.missingPins(graph.steps)]),
  ]);
}

function findProduct({ products }: LoadedProject, name: string): Product {
  const product = products.find((candidate) => candidate.name === name);
  if (product) return product;
  const known = products.map((candidate) => candidate.name);
  throw new UsageError(
    `The config has no toolchain or recipe named ${JSON.stringify(name)}. ${suggest(name, known, "names")}`,
  );
}

/** Finds a step by id or name. If several share the name, it takes the last with the product's own host and target. */
function findStep({ name: productName, output, checks, spec }: Product, name: string): Step {
  const { steps } = new Graph([output, ...checks]);
  const fit = (step: Step) => {
    const { host, target } = platformsOf(step);
    return 2 * Number(target === spec?.target.text) + Number(host === spec?.host.text);
  };
  const matches = steps.filter((step) => step.name === name || step.id === name);
  const best = matches.sort((a, b) => fit(a) - fit(b)).at(-1);
  if (best) return best;
  const known = [...new Set(steps.map((step) => step.name))];
  throw new UsageError(`${productName} has no step named ${JSON.stringify(name)}. ${suggest(name, known, "steps")}`);
}
