import { count } from "../../common/format.js";
import { CauseFinder, type Causes } from "../../engine/explain/causes.js";
import { NEVER_BUILT } from "../../engine/explain/why.js";
import { labelOf, platformsOf, type Step } from "../../engine/model/graph.js";
import { plan } from "../../engine/run/plan.js";
import { isBuildStep } from "../../engine/run/workspace.js";
import { openProject, type Project, type ProjectOptions } from "../project.js";
import { select } from "../selection.js";
import { print, printJson } from "../views/output.js";

export interface WhyOptions extends ProjectOptions {
  json?: boolean;
}

interface Answer {
  name: string;
  pending: Step[];
  /** Of the pending steps, or of the last rebuild where none is pending. */
  causes: Causes;
  builtAt: string | undefined;
}

export async function why(names: string[], options: WhyOptions): Promise<void> {
  const project = await openProject(options);
  const answers: Answer[] = [];
  for (const { name } of select(project, names).goals) answers.push(await answer(project, name));
  if (options.json) printJson(Object.fromEntries(answers.map((found) => [found.name, toJson(found)])));
  else print(answers.map(describe).join("\n\n"));
}

async function answer(project: Project, name: string): Promise<Answer> {
  const { goals, graph } = select(project, [name]);
  const wanted = goals.map(({ step }) => step);
  const planned = await plan(graph, wanted, project.workspace);
  const finder = new CauseFinder(planned, project.workspace);
  const pending = graph.steps.filter((step) => planned.get(step)?.status !== "cached");
  const [goal] = wanted;
  if (pending.length > 0 || !goal) return { name, pending, causes: await finder.ofPending(), builtAt: undefined };
  const builtAt = planned.get(goal)?.record?.finishedAt;
  return { name, pending, causes: (await finder.ofLastBuild(goal)) ?? new Map(), builtAt };
}

function describe({ name, pending, causes, builtAt }: Answer): string {
  const changed = [...causes].filter(([, reasons]) => !reasons.includes(NEVER_BUILT));
  const details = changed.flatMap(([step, reasons]) => [`  ${labelOf(step)}`, ...reasons.map((text) => `    ${text}`)]);
  if (builtAt !== undefined) {
    if (details.length === 0) return `${name} is up to date. The store has no earlier build to compare it with.`;
    return [`${name} is up to date. It was rebuilt at ${builtAt}, because of:`, ...details].join("\n");
  }
  const list = (heading: string, steps: Step[]) =>
    steps.length === 0 ? [] : [`${heading}: ${steps.map((step) => step.name).join(", ")}.`];
  const builds = pending.filter(isBuildStep);
  return [
    `${name} has ${count(pending.length, "step")} to do${details.length > 0 ? ", because of:" : "."}`,
    ...details,
    ...list(
      "Never built before",
      builds.filter((step) => causes.get(step)?.includes(NEVER_BUILT)),
    ),
    ...list(
      "Rebuilt only where an input comes out differently",
      builds.filter((step) => !causes.has(step)),
    ),
  ].join("\n");
}

function toJson({ pending, causes }: Answer) {
  return {
    upToDate: pending.length === 0,
    pending: pending.map(({ name }) => name),
    causes: [...causes].map(([step, reasons]) => ({ id: step.id, name: step.name, ...platformsOf(step), reasons })),
  };
}
