import { thisMachine } from "../../../project/machine.js";
import type { Goal } from "../../../project/selection.js";
import { labelOf, platformsOf, type Step } from "../../../project/steps.js";
import { rootsOf } from "../../../project/survey.js";
import { type Layout, layOut } from "./layout.js";
import type { Survey } from "./survey.js";

/** The part of a survey that is on show, laid out. */
export class Scene {
  readonly layout: Layout;
  /** The platform that builds. In the pinned root it is the seed's, which need not be the machine's. */
  private readonly build: string;
  private readonly shortNames: ReadonlyMap<string, string>;

  constructor(
    readonly survey: Survey,
    /** The one toolchain or recipe that it is narrowed to. */
    readonly only?: Goal,
    readonly allEdges = false,
  ) {
    const { graph, goals } = survey.selection;
    const [toolchain] = goals.flatMap(({ product }) => product.toolchains);
    this.build = (toolchain?.spec.build ?? thisMachine().tuple).text;
    const roots = rootsOf(this.goals);
    this.layout = layOut(graph.closure(roots), roots, allEdges);
    this.shortNames = shortNamesOf(new Set(graph.steps.flatMap((step) => Object.values(platformsOf(step)))));
  }

  get goals(): readonly Goal[] {
    return this.only ? [this.only] : this.survey.selection.goals;
  }

  /** A step's inputs, with the nearest row first. `usersOf` has the same order. */
  inputsOf(step: Step): Step[] {
    return this.inOrder(step.inputs.values()).reverse();
  }

  usersOf(step: Step): Step[] {
    return this.inOrder(this.survey.selection.graph.dependents(step));
  }

  /** Finds a step from another scene in this one: by its id, or by its label if the id has changed. */
  counterpartOf(step: Step): Step | undefined {
    const { steps } = this.layout;
    return steps.find(({ id }) => id === step.id) ?? steps.find((other) => labelOf(other) === labelOf(step));
  }

  /** Returns "on HOST for TARGET". The host is left out if it is the platform that builds. */
  platformsOf(step: Step, brief: boolean): string {
    const { host, target } = platformsOf(step);
    const name = (tuple: string) => (brief ? (this.shortNames.get(tuple) ?? tuple) : tuple);
    return [host && host !== this.build && `on ${name(host)}`, target && `for ${name(target)}`]
      .filter(Boolean)
      .join(" ");
  }

  private inOrder(steps: Iterable<Step>): Step[] {
    const { rowOf } = this.layout;
    return [...steps].filter((step) => rowOf.has(step)).sort((a, b) => (rowOf.get(a) ?? 0) - (rowOf.get(b) ?? 0));
  }
}

/** For each tuple, the shortest form that tells it from the others. */
function shortNamesOf(tuples: ReadonlySet<string>): Map<string, string> {
  const forms = (tuple: string) => {
    const parts = tuple.split("-");
    return [parts.at(-1) === "mingw32" ? "mingw32" : parts[0], `${parts[0]}-${parts.at(-1)}`];
  };
  const all = [...tuples].flatMap((tuple) => [...new Set(forms(tuple))]);
  const isUnique = (form?: string) => all.indexOf(form) === all.lastIndexOf(form);
  return new Map([...tuples].map((tuple) => [tuple, forms(tuple).find(isUnique) ?? tuple]));
}
