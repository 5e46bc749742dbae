import { UsageError } from "../../common/errors.js";
import { formatSeconds, table } from "../../common/format.js";
import { Graph, labelOf } from "../../engine/model/graph.js";
import { plan, previousRecord } from "../../engine/run/plan.js";
import { isBuildStep } from "../../engine/run/workspace.js";
import { Lockfile } from "../../engine/sources/lockfile.js";
import { OptionError } from "../../recipes/problem.js";
import { withKnownVersions } from "../../recipes/versions.js";
import { openProject, type Project, type ProjectOptions, projectOf } from "../project.js";
import { applyMoves, type Move, planMoves } from "../update/moves.js";
import { print, printJson, say } from "../views/output.js";

export interface UpdateOptions extends ProjectOptions {
  dryRun?: boolean;
  json?: boolean;
}

export async function update(requests: string[], options: UpdateOptions): Promise<void> {
  const { project, isAsLocked } = await openToMend(options);
  if (project.lock.path === undefined) {
    throw new UsageError("A sample has no toolchain.lock to move. Write it to a config first, with `xt init`.");
  }
  const { moves, pins } = planMoves(project, requests);
  // A lock that does not suit the config is tried even with no move, so that the refusal is not lost.
  const work = moves.length > 0 || !isAsLocked ? await workAfter(project, moves, options, isAsLocked) : [];
  if (moves.length > 0 && !options.dryRun) project.lock.change((data) => applyMoves(data, moves));
  if (options.json) {
    printJson({
      moved: moves.map(({ component, from, to }) => ({ component, from, to })),
      pinned: pins,
      rebuilds: work.map(({ step, status }) => ({ id: step.id, name: step.name, status })),
    });
    return;
  }
  for (const pin of pins) say(`note: ${pin}`);
  if (moves.length === 0) return print("Nothing to update.");
  print(table(moves.map(({ component, from, to }) => [component, `${from} -> ${to}`])));
  const rows = work.map(({ step }) => {
    const seconds = previousRecord(project.workspace, step)?.seconds;
    return [`  ${labelOf(step)}`, seconds === undefined ? "" : `last took ${formatSeconds(seconds)}`];
  });
  print(rows.length > 0 ? `\nThis rebuilds at most:\n${table(rows)}\n` : "\nThis rebuilds nothing.");
  print(options.dryRun ? "toolchain.lock was not changed." : "Updated toolchain.lock. Run `xt realize` to build.");
}

/** Opens a project even if its lock's versions are unknown or do not suit the config, since an update may mend that. */
async function openToMend(options: ProjectOptions): Promise<{ project: Project; isAsLocked: boolean }> {
  try {
    return { project: await openProject(options), isAsLocked: true };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const project = await openProject(options, withKnownVersions)
      .catch(() => openProject(options, () => ({})))
      .catch(() => Promise.reject(error));
    return { project, isAsLocked: false };
  }
}

/** The builds that the moves bring about. It is tried on a copy of the lock, so that a refusal changes nothing. */
async function workAfter(before: Project, moves: readonly Move[], options: ProjectOptions, isAsLocked: boolean) {
  const lock = new Lockfile();
  lock.change((data) => {
    for (const name of ["versions", "sources", "git"] as const) Object.assign(data[name], before.lock.section(name));
    applyMoves(data, moves);
  });
  const after = tryProject(before, lock, options);
  const known = new Set(isAsLocked ? graphOf(before).steps.map(({ id }) => id) : []);
  const graph = graphOf(after);
  const wanted = after.products.map(({ output }) => graph.stepOf(output));
  const planned = await plan(graph, wanted, after.workspace);
  // A source that is released from its pin keeps its id, and so does all that follows from it.
  const released = new Set(moves.map(({ release }) => release?.step));
  const affected = new Set<string>();
  for (const { id, inputs } of graph.steps) {
    const follows = [...inputs.values()].some((input) => affected.has(input.id));
    if (follows || released.has(id) || !known.has(id)) affected.add(id);
  }
  return [...planned]
    .filter(([step, { status }]) => status !== "cached" && affected.has(step.id) && isBuildStep(step))
    .map(([step, { status }]) => ({ step, status }));
}

function tryProject({ config, directory, workspace }: Project, lock: Lockfile, options: ProjectOptions): Project {
  try {
    return projectOf(config, { directory, lock, store: workspace.store }, options, withKnownVersions);
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
    throw new UsageError(
      `Those versions do not suit the config, so toolchain.lock was not changed.\n${error.message}\n` +
        "Name the versions that you want, as in `xt update gcc@14.2.0`.",
    );
  }
}

function graphOf({ products }: Project): Graph {
  return new Graph(products.flatMap(({ output, checks }) => [output, ...checks]));
}
