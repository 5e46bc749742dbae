import { createReadStream, existsSync } from "node:fs";
import { XtError } from "../../common/errors.js";
import { labelOf, type Step } from "../../engine/model/graph.js";
import { type Plan, plan } from "../../engine/run/plan.js";
import { readLines } from "../../engine/sandbox/lines.js";
import type { Store } from "../../store/store.js";
import { openProject, type ProjectOptions } from "../project.js";
import { type Goal, select } from "../selection.js";
import { writeOut } from "../stdout.js";
import { print, say } from "../views/output.js";

export interface LogOptions extends ProjectOptions {
  path?: boolean;
}

export async function log(name: string | undefined, options: LogOptions): Promise<void> {
  const project = await openProject(options);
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
  if (path === undefined)
    throw new XtError(`${labelOf(step)} has no log, since it has not been built here. Run \`xt realize\` first.`);
  if (options.path) return print(path);
  say(`The log of ${labelOf(step)}:`);
  if (process.stdout.isTTY) for await (const line of readLines(path)) print(line);
  else for await (const chunk of createReadStream(path)) await new Promise((written) => writeOut(chunk, written));
}

/** The log of the step as it now stands, else that of its last build. */
export function findLog(store: Store, planned: Plan, step: Step): string | undefined {
  const keys = [planned.get(step)?.keyed?.key, store.latestKey(labelOf(step))];
  return keys.flatMap((key) => (key ? [store.logPath(key)] : [])).find((path) => existsSync(path));
}
