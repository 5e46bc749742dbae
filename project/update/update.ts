import { UsageError } from "../../common/errors.js";
import { OptionError } from "../../common/option-error.js";
import { Graph } from "../../engine/model/graph.js";
import { isBuildStep, type Step } from "../../engine/model/step.js";
import { plan, previousRecord, type Status } from "../../engine/run/plan.js";
import { LOCK_SECTIONS, Lockfile } from "../../engine/sources/lockfile.js";
import { withKnownVersions } from "../../recipes/toolchain/versions.js";
import type { Caller } from "../caller.js";
import type { ProjectOptions } from "../options.js";
import { type ConfigSource, type LoadedProject, projectOf, readConfig } from "../project.js";
import { applyMoves, type Move, planMoves } from "./moves.js";

export interface UpdateReport {
  moves: Move[];
  /** Where the config overrules the lock, in sentences. */
  pins: string[];
  /** The builds that may follow, each with what it last took. */
  rebuilds: { step: Step; status: Status; lastSeconds: number | undefined }[];
}

/** Updates the lock for `COMPONENT[@VERSION]` requests, or for every component if there are none. */
export async function update(
  requests: readonly string[],
  options: ProjectOptions & { dryRun?: boolean },
  caller: Caller,
): Promise<UpdateReport> {
  const { project, isAsLocked } = openDespiteLock(await readConfig(options, caller), options, caller);
  if (project.lock.path === undefined) {
    throw new UsageError("A sample has no toolchain.lock to move. Write it to a config first, with `xt init`.");
  }
  const { moves, pins } = planMoves(project, requests);
  // A lock that conflicts with the config is tried even when nothing moves, so that its error is still reported.
  const rebuilds = moves.length > 0 || !isAsLocked ? await rebuildsAfter(project, moves, isAsLocked) : [];
  if (moves.length > 0 && !options.dryRun) project.lock.change((data) => applyMoves(data, moves));
  return { moves, pins, rebuilds };
}

/**
 * Opens a project even if its lock's versions are unknown or conflict with the config, since an update may fix that.
 */
function openDespiteLock(source: ConfigSource, options: ProjectOptions, caller: Caller) {
  let refusal: unknown;
  for (const overrides of [{}, { versions: withKnownVersions }, { versions: () => ({}) }]) {
    try {
      return { project: projectOf(source, options, caller, overrides), isAsLocked: refusal === undefined };
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}

/** The builds that the moves cause. The moves are applied to a copy of the lock, so an error changes nothing. */
async function rebuildsAfter(before: LoadedProject, moves: readonly Move[], isAsLocked: boolean) {
  const lock = new Lockfile();
  lock.change((data) => {
    for (const name of LOCK_SECTIONS) Object.assign(data[name], before.lock.section(name));
    applyMoves(data, moves);
  });
  const after = tryProject(before, lock);
  const known = new Set(isAsLocked ? graphOf(before).steps.map(({ id }) => id) : []);
  const graph = graphOf(after);
  const wanted = after.products.map(({ output }) => graph.stepOf(output));
  const planned = await plan(graph, wanted, after.workspace);
  // An unpinned source keeps its id, as do the steps that depend on it, so new ids alone would miss them.
  const unpinned = new Set(moves.map(({ unpin }) => unpin?.step));
  const affected = new Set<string>();
  for (const { id, inputs } of graph.steps) {
    const follows = [...inputs.values()].some((input) => affected.has(input.id));
    if (follows || unpinned.has(id) || !known.has(id)) affected.add(id);
  }
  return [...planned]
    .filter(([step, { status }]) => status !== "cached" && affected.has(step.id) && isBuildStep(step))
    .map(([step, { status }]) => ({ step, status, lastSeconds: previousRecord(before.workspace, step)?.seconds }));
}

function tryProject(project: LoadedProject, lock: Lockfile): LoadedProject {
  try {
    return projectOf(project, project.options, project.caller, { lock, versions: withKnownVersions });
  } catch (error) {
    if (!(error instanceof UsageError && error.cause instanceof OptionError)) throw error;
    throw new UsageError(
      `Those versions do not suit the config, so toolchain.lock was not changed.\n${error.cause.message}\n` +
        "Name the versions that you want, as in `xt update gcc@14.2.0`.",
    );
  }
}

function graphOf({ products }: LoadedProject): Graph {
  return new Graph(products.flatMap(({ output, checks }) => [output, ...checks]));
}
