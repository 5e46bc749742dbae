import { XtError } from "../common/errors.js";
import { Graph, type Step } from "../engine/model/graph.js";
import type { BuildRecord } from "../store/record.js";
import type { Session } from "../store/session.js";
import { type BuildOptions, type BuildOutcome, build, requireUploaded } from "./build.js";
import { openProject, type Project, type ProjectOptions } from "./project.js";
import { type Goal, type Selection, select } from "./selection.js";
import { interruptibly } from "./signals.js";
import { openProgress } from "./views/progress.js";

export interface UseOptions extends ProjectOptions, BuildOptions {}

/** The one toolchain, recipe or step that a command is about. */
export interface Subject {
  project: Project;
  selection: Selection;
  goal: Goal;
  options: UseOptions;
}

export async function openSubject(name: string, options: UseOptions): Promise<Subject> {
  const project = await openProject(options);
  const selection = select(project, [name]);
  return { project, selection, goal: selection.goals[0] as Goal, options };
}

/** Absent where the subject is a user's recipe, or only one step of a toolchain. */
export function specOf({ goal }: Subject): Goal["product"]["spec"] {
  return goal.name === goal.product.name ? goal.product.spec : undefined;
}

/** Builds and links the subject as `xt realize` would, and gives its place in the store. */
export async function realizeSubject(subject: Subject): Promise<{ path: string; record: BuildRecord }> {
  const { results } = await buildOrFail(subject, subject.selection, true);
  const record = results.get(subject.goal) as BuildRecord;
  return { path: subject.project.workspace.store.objectPath(record.output.hash), record };
}

/** Puts the outputs of some of the subject's steps on disk, and links nothing. */
export async function realizeSteps(subject: Subject, steps: readonly Step[]): Promise<Map<Step, BuildRecord>> {
  if (steps.length === 0) return new Map();
  const graph = new Graph(steps.map(({ recipe }) => recipe));
  const goals = steps.map(({ recipe }) => ({ ...subject.goal, step: graph.stepOf(recipe), checks: [] }));
  const { records } = await buildOrFail(subject, { goals, graph }, false);
  return new Map(steps.map((step) => [step, records.get(graph.stepOf(step.recipe)) as BuildRecord]));
}

async function buildOrFail(subject: Subject, selection: Selection, link: boolean): Promise<BuildOutcome> {
  const { project, options, goal } = subject;
  const outcome = await interruptibly((signal) =>
    build(project, selection, options, { signal, link, openProgress: () => openProgress(project.workspace) }),
  );
  requireUploaded(outcome, options);
  if (selection.goals.every((wanted) => outcome.results.has(wanted))) return outcome;
  const failed = outcome.failed.map(({ name }) => name).join(", ");
  throw new XtError(`Could not get ${goal.name} ready, because ${failed} failed.`);
}

/** Keeps outputs from being collected while the session lasts. */
export async function pinOutputs(session: Session, records: Iterable<BuildRecord>): Promise<void> {
  for (const { name, output } of records) {
    if (!(await session.pin(output.hash)))
      throw new XtError(
        `${name} was collected just now, or was damaged and has been dropped. Run the command again to build it anew. \`xt verify --repair\` finds any other damage.`,
      );
  }
}
