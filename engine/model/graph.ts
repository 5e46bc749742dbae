import { DirectedGraph } from "graphology";
import { topologicalSort } from "graphology-dag";
import { UsageError } from "../../common/errors.js";
import { stepId } from "./identity.js";
import { MAX_STEPS } from "./limits.js";
import type { Recipe, Reference } from "./recipe.js";
import { recipeOf } from "./script.js";
import type { Step } from "./step.js";

/** The steps that some recipes need. Edges run from an input to the step that uses it. */
export class Graph {
  private readonly dag = new DirectedGraph<{ step: Step }>();
  private readonly byRecipe = new Map<Recipe, Step>();
  private readonly targets = new Map<Reference, Recipe>();
  /** Every step, after its inputs. */
  readonly steps: readonly Step[];

  constructor(roots: Iterable<Recipe>) {
    for (const root of roots) this.add(root);
    this.steps = topologicalSort(this.dag).map((id) => this.get(id));
  }

  get(id: string): Step {
    return this.dag.getNodeAttribute(id, "step");
  }

  stepOf(recipe: Recipe): Step {
    const step = this.byRecipe.get(recipe);
    if (!step) throw new Error(`${recipe.name} is not in the graph`);
    return step;
  }

  dependents(step: Step): Step[] {
    return this.dag.mapOutNeighbors(step.id, (_, attributes) => attributes.step);
  }

  /** Some steps and everything that they need, each after its inputs. */
  closure(roots: Iterable<Step>): Step[] {
    const reached = new Set(roots);
    for (const step of reached) for (const input of step.inputs.values()) reached.add(input);
    return this.steps.filter((step) => reached.has(step));
  }

  /** For each step, the cost of the critical path from it to the end of the build. */
  remainingCosts(cost: (step: Step) => number): Map<Step, number> {
    const remaining = new Map<Step, number>();
    for (const step of this.steps.toReversed()) {
      const after = this.dependents(step).reduce((most, next) => Math.max(most, remaining.get(next) ?? 0), 0);
      remaining.set(step, cost(step) + after);
    }
    return remaining;
  }

  /** Depth first with a stack of its own, since a chain can be deeper than the call stack. */
  private add(root: Recipe): void {
    const path = [{ recipe: root, pending: this.references(root) }];
    const open = new Set([root]);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.pending.pop();
      if (next === undefined) {
        this.insert(top.recipe);
        open.delete(top.recipe);
        path.pop();
      } else if (open.has(next)) {
        const recipes = path.map(({ recipe }) => recipe);
        const cycle = [...recipes.slice(recipes.indexOf(next)), next].map(({ name }) => name);
        throw new UsageError(`Derivations form a cycle: ${cycle.join(" -> ")}.\nRemove one of these references.`);
      } else if (!this.byRecipe.has(next)) {
        path.push({ recipe: next, pending: this.references(next) });
        open.add(next);
      }
      if (path.length + this.dag.order > MAX_STEPS) {
        throw new UsageError(`The graph has more than ${MAX_STEPS} steps. Look for a recipe that makes itself anew.`);
      }
    }
  }

  private references(recipe: Recipe): Recipe[] {
    const parts = recipe.kind === "derivation" ? recipe.script.parts : [];
    return parts.flatMap((part) => (typeof part === "string" ? [] : [this.follow(part)])).reverse();
  }

  private follow(reference: Reference): Recipe {
    if (typeof reference !== "function") return recipeOf(reference);
    const recipe = this.targets.get(reference) ?? recipeOf(reference);
    this.targets.set(reference, recipe);
    return recipe;
  }

  private insert(recipe: Recipe): void {
    const inputs = new Map<string, Step>();
    const mounts = new Map<Step, string>();
    const lastCopies = new Map<string, number>();
    const mount = (input: Step): string => {
      let name = mounts.get(input);
      if (name !== undefined) return name;
      name = input.name;
      let copy = lastCopies.get(input.name) ?? 1;
      while (inputs.has(name)) name = `${input.name}-${++copy}`;
      lastCopies.set(input.name, copy);
      inputs.set(name, input);
      mounts.set(input, name);
      return name;
    };
    const parts = recipe.kind === "derivation" ? recipe.script.parts : [];
    const script = parts.map((part) =>
      typeof part === "string" ? part : { mount: mount(this.stepOf(this.follow(part))) },
    );
    const id = stepId({ recipe, inputs, script });
    if (!this.dag.hasNode(id)) {
      this.dag.addNode(id, { step: { id, name: recipe.name, recipe, inputs, script } });
      for (const input of inputs.values()) this.dag.addEdge(input.id, id);
    }
    this.byRecipe.set(recipe, this.get(id));
  }
}
