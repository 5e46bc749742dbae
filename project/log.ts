import { existsSync } from "node:fs";
import { XtError } from "../common/errors.js";
import type { Step } from "../engine/model/step.js";
import { labelOf } from "../engine/model/step.js";
import type { Plan } from "../engine/run/plan.js";
import { plan } from "../engine/run/plan.js";
import type { Store } from "../store/store.js";
import type { LoadedProject } from "./project.js";
import type { Goal } from "./selection.js";
import { select } from "./selection.js";

export { readLines } from "../engine/sandbox/lines.js";

/** The log to show for a name: that of its failed or running step if it has one, and otherwise its own. */
export async function logFor(project: LoadedProject, name: string | undefined): Promise<{ step: Step; path: string }> {
  const { store } = project.workspace;
  const { goals, graph } = select(project, name === undefined ? [] : [name]);
  const planned = await plan(graph, [], project.workspace);
  // A log with no record is that of a build which failed, or is still running.
  const unfinished = [...planned].find(
    ([, { keyed, record }]) => keyed && !record && existsSync(store.logPath(keyed.key)),
  );
  const { step: asked } = goals[0] as Goal;
  const step = name?.includes(":") ? asked : (unfinished?.[0] ?? asked);
  const path = findLog(store, planned, step);
  if (path !== undefined) return { step, path };
  throw new XtError(`${labelOf(step)} has no log, since it has not been built here. Run \`xt realize\` first.`);
}

/** The log for the step's current key, or else that of its last build. */
export function findLog(store: Store, planned: Plan, step: Step): string | undefined {
  const keys = [planned.get(step)?.keyed?.key, store.latestKey(labelOf(step))];
  return keys.flatMap((key) => (key ? [store.logPath(key)] : [])).find((path) => existsSync(path));
}
