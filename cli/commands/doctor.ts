import { spawnSync } from "node:child_process";
import { findProgram } from "../../engine/host/programs.js";
import { XtError } from "../../store/errors.js";
import { describeMissing, findMissing, installCommands, type Missing, packagesFor } from "../prerequisites.js";
import { openProject, type ProjectOptions } from "../project.js";
import { select } from "../selection.js";
import { print, say } from "../views/output.js";

export interface DoctorOptions extends ProjectOptions {
  install?: boolean;
}

export async function doctor(names: string[], options: DoctorOptions): Promise<void> {
  const project = await openProject(options);
  const { steps } = select(project, names).graph;
  if (options.install) install(findMissing(steps));
  const missing = findMissing(steps);
  const { store, sandbox } = project.workspace;
  print(`Store: ${store.root}`);
  print(`Sandbox: ${sandbox.reason === undefined ? "bubblewrap" : `none, because ${sandbox.reason}`}`);
  print(missing.length === 0 ? "Everything that this config needs is installed." : describeMissing(missing));
  if (missing.some(isRequired)) process.exitCode = 1;
}

function isRequired({ benefit }: Missing): boolean {
  return benefit === undefined;
}

function install(missing: Missing[]): void {
  if (missing.length === 0) return;
  say(`Installing ${packagesFor(missing).join(", ")}.`);
  const statuses = installCommands(missing).map((words) => {
    say(`$ ${words.join(" ")}`);
    const [program = "", ...args] = words;
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    return spawnSync(findProgram(program) ?? program, args, { stdio: "inherit", env }).status;
  });
  // One dead repository fails an update, and need not fail the install after it.
  if (statuses.at(-1) === 0 || !missing.some(isRequired)) return;
  throw new XtError(`The installation failed.\n${describeMissing(missing)}`);
}
