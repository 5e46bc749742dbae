import { errorCode } from "../../common/errors.js";
import type { Step } from "../../engine/model/step.js";
import { isBuildStep } from "../../engine/model/step.js";
import { rootKindOf } from "../../engine/root/roots.js";
import type { Mechanism } from "../../engine/sandbox/isolation.js";
import { type BrokenTool, findBrokenTools } from "../../engine/sandbox/tool-trials.js";
import { ROOT_SHELL } from "../../recipes/platform/root-shell.js";
import { Session } from "../../store/session.js";
import { storeNotices } from "../caller.js";
import type { LoadedProject } from "../project.js";
import { describeRoots, rootKindsOf } from "../root/describe.js";
import { nativeGlibcNotices } from "../root/notices.js";
import { productsOf, select } from "../selection.js";
import { adviceOnAppArmor } from "./apparmor.js";
import { describeMissing, findMissing, isRequired } from "./prerequisites.js";
import { bubblewrapFails, findSandbox, type RootSandbox } from "./sandboxes.js";
import { findSeedSupply } from "./seed.js";

export type { BrokenTool, RootSandbox };

export interface Diagnosis {
  store: string;
  /** Which roots the steps use, and why xt's own use theirs. */
  buildRoots: string | undefined;
  /** One for each root that the steps use. */
  sandboxes: RootSandbox[];
  /** Why builds have no sandbox, if they have none. */
  noSandbox: string | undefined;
  appArmor: string;
  /** Where the pinned root's packages would come from, if a step needs them. */
  seed: string | undefined;
  warnings: string[];
  /** What is not installed, with how to install it. Undefined if nothing is missing. */
  missing: string | undefined;
  /** Undefined if the tools could not be tried, because the store cannot be written to. */
  broken: BrokenTool[] | undefined;
  /** Whether all that the builds require is there, and works. */
  ok: boolean;
}

/** Looks for what some names need of this machine, and tries each of its tools that they declare. It fetches nothing. */
export async function diagnoseMachine(project: LoadedProject, names: readonly string[]): Promise<Diagnosis> {
  const selection = select(project, names);
  const { steps } = selection.graph;
  const { store } = project.workspace;
  const { system } = store;
  const kinds = rootKindsOf(steps);
  const sandboxes = kinds.map((kind) => findSandbox(project, kind));
  const supply = kinds.includes("pinned") ? findSeedSupply(project, steps) : undefined;
  // A store that took its pinned results from a cache may never need the seed.
  const lacksSeed = supply?.isInReach === false && store.latestKey(ROOT_SHELL) === undefined;
  const missing = findMissing(system, steps);
  const broken = await tryTools(project, steps, sandboxes.find(({ root }) => root === "system")?.mechanism ?? "none");
  return {
    store: store.root,
    buildRoots: describeRoots(project, selection),
    sandboxes,
    noSandbox: sandboxes.find(({ mechanism }) => mechanism === "none")?.reason,
    appArmor: adviceOnAppArmor(sandboxes.some((sandbox) => bubblewrapFails(project, sandbox))),
    seed: supply?.description,
    warnings: nativeGlibcNotices(project, productsOf(selection.goals)),
    missing: missing.length > 0 ? describeMissing(system, missing) : undefined,
    broken,
    ok: !missing.some(isRequired) && !broken?.length && !lacksSeed && !sandboxes.some(({ fault }) => fault),
  };
}

async function tryTools(
  { workspace, caller }: LoadedProject,
  steps: readonly Step[],
  mechanism: Mechanism,
): Promise<BrokenTool[] | undefined> {
  const { store, roots } = workspace;
  const users = steps
    .filter(isBuildStep)
    .filter(({ recipe }) => rootKindOf(recipe) === "system" && recipe.tools.length + recipe.optionalTools.length > 0);
  if (users.length === 0) return [];
  let session: Session;
  try {
    session = await Session.open(store, storeNotices(caller));
  } catch (error) {
    if (["EACCES", "EPERM", "EROFS"].includes(errorCode(error) ?? "")) return undefined;
    throw error;
  }
  try {
    return await caller.cancellable((signal) =>
      findBrokenTools(users, { session, root: roots.system, mechanism, signal }),
    );
  } finally {
    session.close();
  }
}
