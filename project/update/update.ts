import { existsSync } from "node:fs";
import { UsageError } from "../../common/errors.js";
import { OptionError } from "../../common/option-error.js";
import { Graph } from "../../engine/model/graph.js";
import { isBuildStep, type Step } from "../../engine/model/step.js";
import { plan, previousRecord, type Status } from "../../engine/run/plan.js";
import { LOCK_SECTIONS, Lockfile } from "../../engine/sources/lockfile.js";
import { withKnownVersions } from "../../recipes/toolchain/versions.js";
import type { Caller } from "../caller.js";
import { thisMachine } from "../machine.js";
import type { ProjectOptions } from "../options.js";
import { addRootEntry, rootEntryFor } from "../pins.js";
import { type ConfigSource, type LoadedProject, lockPathOf, projectOf, readConfig } from "../project.js";
import { hasLockedRoot } from "../root/describe.js";
import { applyMoves, type Move, planMoves, ROOT } from "./moves.js";
import { describeRootPin } from "./pins.js";
import { planRootMoves, rootRequestOf } from "./root-moves.js";

export interface UpdateReport {
  moves: Move[];
  /** Where the config or this machine overrules the lock, in sentences. */
  pins: string[];
  /** The builds that may follow, each with what it last took. */
  rebuilds: { step: Step; status: Status; lastSeconds: number | undefined }[];
}

/** Updates the lock for `COMPONENT[@VERSION]` and `root` requests, or for everything in it if there are none. */
export async function update(
  requests: readonly string[],
  options: ProjectOptions & { dryRun?: boolean },
  caller: Caller,
): Promise<UpdateReport> {
  const source = await readConfig(options, caller);
  if (source.configPath === undefined) {
    throw new UsageError("A sample has no toolchain.lock to move. Write it to a config first, with `xt init`.");
  }
  const lockPath = lockPathOf(source.configPath);
  const { project, isAsLocked } = openDespiteLock(source, lockPath, options, caller);
  const rootRequest = rootRequestOf(requests);
  const components = requests.filter((text) => text !== ROOT);
  const planned = rootRequest.adopt && components.length === 0 ? undefined : planMoves(project, components);
  const rootMoves = planRootMoves(project.lock.section("root"), rootRequest, thisMachine());
  const moves = [...rootMoves, ...(planned?.moves ?? [])];
  // A lock that conflicts with the config is tried even when nothing moves, so that its error is still reported.
  const after = moves.length > 0 || !isAsLocked ? tryProject(project, movedCopy(project.lock, moves)) : project;
  const rebuilds = after === project ? [] : await rebuildsAfter(project, after, moves, isAsLocked);
  const concernsRoot = rootRequest.adopt || (rootRequest.seeds && hasLockedRoot(after));
  const rootPin = concernsRoot ? describeRootPin(after) : undefined;
  if (moves.length > 0 && !options.dryRun) {
    // A lock that was made without its root would turn a new project into one that stays on the system's.
    const missing = rootMoves.length > 0 || !existsSync(lockPath) ? rootEntryFor(after, after.products) : undefined;
    project.lock.change((data) => {
      applyMoves(data, moves);
      if (missing) addRootEntry(data, missing);
    });
  }
  return { moves, pins: [...(rootPin ? [rootPin] : []), ...(planned?.pins ?? [])], rebuilds };
}

/**
 * Opens a project even if its lock's seed or versions are unknown or conflict with the config, since an update may fix
 * that.
 */
function openDespiteLock(source: ConfigSource, lockPath: string, options: ProjectOptions, caller: Caller) {
  const lock = new Lockfile(lockPath);
  const onlySeeds = { seeds: true, adopt: false, nativeGlibc: false };
  const rootLock = movedCopy(lock, planRootMoves(lock.section("root"), onlySeeds, thisMachine()));
  const leniencies = [{}, { versions: withKnownVersions }, { versions: () => ({}) }];
  let refusal: unknown;
  for (const overrides of [...leniencies, ...leniencies.map((each) => ({ ...each, rootLock }))]) {
    try {
      return { project: projectOf(source, options, caller, overrides), isAsLocked: refusal === undefined };
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}

/** Moves are tried on a copy of the lock, so an error changes nothing. */
function movedCopy(lock: Lockfile, moves: readonly Move[]): Lockfile {
  const copy = new Lockfile(undefined, { sharedGitLabels: lock.sharedGitLabels });
  copy.change((data) => {
    for (const name of LOCK_SECTIONS) Object.assign(data[name], lock.section(name));
    applyMoves(data, moves);
  });
  return copy;
}

/** The builds that the moves cause. */
async function rebuildsAfter(before: LoadedProject, after: LoadedProject, moves: readonly Move[], isAsLocked: boolean) {
  const known = new Set(isAsLocked ? graphOf(before).steps.map(({ id }) => id) : []);
  const graph = graphOf(after);
  const wanted = after.products.map(({ output }) => graph.stepOf(output));
  const planned = await plan(graph, wanted, after.workspace);
  // An unpinned source keeps its id, as do the steps that depend on it, so new ids alone would miss them.
  const unpinned = new Set(moves.map(({ unpin }) => unpin?.step));
  const affected = new Set<string>();
  // The seed is in a step's key, and not in its id.
  const isReseeded = moves.some(({ component }) => component === ROOT);
  for (const step of graph.steps) {
    const { id, inputs } = step;
    if (isReseeded && isBuildStep(step) && step.recipe.root === "pinned") affected.add(id);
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
