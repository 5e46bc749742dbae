import { spawnSync } from "node:child_process";
import { errorCode, XtError } from "../../common/errors.js";
import { labelOf, type Step } from "../../engine/model/graph.js";
import { findProgram } from "../../engine/root/system/programs.js";
import { isBuildStep, type Workspace } from "../../engine/run/workspace.js";
import { type BrokenTool, findBrokenTools } from "../../engine/sandbox/tool-trials.js";
import { Session } from "../../store/session.js";
import { describeMissing, findMissing, installCommands, type Missing, packagesFor } from "../prerequisites.js";
import { openProject, type ProjectOptions } from "../project.js";
import { select } from "../selection.js";
import { interruptibly } from "../signals.js";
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
  if (missing.length > 0) print(describeMissing(missing));
  const broken = await tryTools(steps, project.workspace);
  for (const tool of broken) print(describeBroken(tool));
  if (missing.length + broken.length === 0) print("Everything that this config needs is installed.");
  if (missing.some(isRequired) || broken.length > 0) process.exitCode = 1;
}

async function tryTools(steps: readonly Step[], { store, tools, sandbox }: Workspace): Promise<BrokenTool[]> {
  const users = steps.filter(isBuildStep).filter(({ recipe }) => recipe.tools.length + recipe.optionalTools.length > 0);
  if (users.length === 0) return [];
  let session: Session;
  try {
    session = await Session.open(store);
  } catch (error) {
    if (!["EACCES", "EPERM", "EROFS"].includes(errorCode(error) ?? "")) throw error;
    print("The tools were not tried, because the store cannot be written to.");
    return [];
  }
  try {
    const { isolation } = sandbox;
    return await interruptibly((signal) => findBrokenTools(users, { session, host: tools, isolation, signal }));
  } finally {
    session.close();
  }
}

function describeBroken({ tool, step, output, worksOutsideSandbox }: BrokenTool): string {
  const [problem, remedy] = worksOutsideSandbox
    ? [
        "lacks its data in the sandbox",
        "If it needs another program, add that to the step's tools. Otherwise give its files to the step with local(), " +
          "put another copy of it first on XT_HOST_PATH, or build with XT_SANDBOX=off.",
      ]
    : ["does not work", "If it needs another program, add that to the step's tools. Otherwise install it again."];
  const said = output.map((line) => `  | ${line}`);
  return [`${tool}, which ${labelOf(step)} declares, ${problem}:`, ...said, remedy].join("\n");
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
