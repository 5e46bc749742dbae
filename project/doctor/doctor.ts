import { spawnSync } from "node:child_process";
import { errorCode, XtError } from "../../common/errors.js";
import type { Step } from "../../engine/model/step.js";
import { isBuildStep } from "../../engine/model/step.js";
import { rootKindOf } from "../../engine/root/roots.js";
import { type BrokenTool, findBrokenTools } from "../../engine/sandbox/tool-trials.js";
import { Session } from "../../store/session.js";
import { storeNotices } from "../caller.js";
import type { LoadedProject } from "../project.js";
import { select } from "../selection.js";
import type { Missing } from "./prerequisites.js";
import { describeMissing, findMissing, installCommands, packagesFor } from "./prerequisites.js";

export type { BrokenTool };

export interface Diagnosis {
  store: string;
  /** Why builds have no sandbox, if they have none. */
  noSandbox: string | undefined;
  /** What is not installed, with how to install it. Undefined if nothing is missing. */
  missing: string | undefined;
  /** Undefined if the tools could not be tried, because the store cannot be written to. */
  broken: BrokenTool[] | undefined;
  /** Whether all that the builds require is there, and works. */
  ok: boolean;
}

/** Looks for what some names need of this machine, and tries each declared tool. */
export async function diagnoseMachine(project: LoadedProject, names: readonly string[]): Promise<Diagnosis> {
  const { steps } = select(project, names).graph;
  const { store, sandboxes } = project.workspace;
  const { system } = store;
  const missing = findMissing(system, steps);
  const broken = await tryTools(project, steps);
  return {
    store: store.root,
    noSandbox: sandboxes.for("system").reason,
    missing: missing.length > 0 ? describeMissing(system, missing) : undefined,
    broken,
    ok: !missing.some(isRequired) && !broken?.length,
  };
}

async function tryTools(
  { workspace, caller }: LoadedProject,
  steps: readonly Step[],
): Promise<BrokenTool[] | undefined> {
  const { store, roots, sandboxes } = workspace;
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
    const { mechanism } = sandboxes.for("system");
    return await caller.cancellable((signal) =>
      findBrokenTools(users, { session, root: roots.system, mechanism, signal }),
    );
  } finally {
    session.close();
  }
}

/** Installs what some names need with the machine's package manager, which prints as it goes. */
export function installMissing(project: LoadedProject, names: readonly string[]): void {
  const { caller, settings } = project;
  const { system } = project.workspace.store;
  const missing = findMissing(system, select(project, names).graph.steps);
  if (missing.length === 0) return;
  caller.tell("status", `Installing ${packagesFor(system, missing).join(", ")}.`);
  const statuses = installCommands(system, missing).map((words) => {
    caller.tell("status", `$ ${words.join(" ")}`);
    const [program = "", ...args] = words;
    const env = { ...settings.env, DEBIAN_FRONTEND: "noninteractive" };
    return spawnSync(system.find(program) ?? program, args, { stdio: "inherit", env }).status;
  });
  // One dead repository fails an update, and need not fail the install after it.
  if (statuses.at(-1) === 0 || !missing.some(isRequired)) return;
  throw new XtError(`The installation failed.\n${describeMissing(system, missing)}`);
}

function isRequired({ benefit }: Missing): boolean {
  return benefit === undefined;
}
