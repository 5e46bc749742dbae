import { spawnSync } from "node:child_process";
import { XtError } from "../../common/errors.js";
import { type LoadedProject, projectOf } from "../project.js";
import { whyNoWayIn } from "../root/way-in.js";
import { select } from "../selection.js";
import {
  describeMissing,
  findMissing,
  installCommands,
  isRequired,
  type Missing,
  packagesFor,
} from "./prerequisites.js";

/**
 * Installs what some names need with the machine's package manager, which prints as it goes. That can change the root
 * and so what is needed. It gives the project as it is afterwards.
 */
export function installMissing(opened: LoadedProject, names: readonly string[]): LoadedProject {
  const tried = new Set<string>();
  for (let project = opened; ; project = projectOf(project, project.options, project.caller)) {
    const lacked = findMissing(project.workspace.store.system, select(project, names).graph.steps);
    const missing = lacked.filter(({ program }) => !tried.has(program));
    if (missing.length === 0) return project;
    // bubblewrap may open the pinned root, which needs no compiler of the machine's.
    const opener = missing.filter(({ program }) => program === "bwrap" && fellBackForNoWayIn(project));
    const next = opener.length > 0 ? opener : missing;
    install(project, next);
    for (const { program } of next) tried.add(program);
  }
}

function fellBackForNoWayIn(project: LoadedProject): boolean {
  const hasToolchain = project.products.some(({ toolchains }) => toolchains.length > 0);
  return hasToolchain && project.root.own.cause === "obstacle" && whyNoWayIn(project) !== undefined;
}

function install({ caller, settings, workspace }: LoadedProject, missing: readonly Missing[]): void {
  const { system } = workspace.store;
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
