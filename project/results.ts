import type { Step } from "../engine/model/step.js";
import type { BuildRecord } from "../store/record.js";
import type { LoadedProject } from "./project.js";
import { resultLink } from "./project.js";
import type { Goal } from "./selection.js";
/** A goal's record, if the goal and all its checks succeeded. */
export function resultOf({ step, checks }: Goal, records: ReadonlyMap<Step, BuildRecord>): BuildRecord | undefined {
  return checks.every((check) => records.has(check)) ? records.get(step) : undefined;
}

/** Links each goal that succeeded, and tells the garbage collector which outputs it was built from. */
export function linkResults(
  project: LoadedProject,
  goals: readonly Goal[],
  records: ReadonlyMap<Step, BuildRecord>,
): void {
  const { store } = project.workspace;
  for (const goal of goals) {
    const hash = resultOf(goal, records)?.output.hash;
    if (hash === undefined || !store.hasObject(hash)) continue;
    const inputs = goal.graph.closure([goal.step]).flatMap((step) => records.get(step)?.output.hash ?? []);
    store.addRoot(resultLink(project, goal.name), hash, inputs);
  }
}
