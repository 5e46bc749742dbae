import type { Command } from "commander";
import type { BrokenTool, RootSandbox } from "../../project/doctor/doctor.js";
import type { ProjectOptions } from "../../project/options.js";
import { labelOf } from "../../project/steps.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { print } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "doctor [names...]", "show the build root and sandbox, and list the host programs that are missing", [
    ["xt doctor", "list them, with the command that installs them"],
    ["xt doctor --install", "run that command"],
  ])
    .option("--install", "install them with apt, dnf or pacman, through sudo where needed")
    .action(action(doctor));
}

async function doctor(names: string[], flags: ProjectOptions & { install?: boolean }): Promise<void> {
  const { diagnoseMachine } = await import("../../project/doctor/doctor.js");
  const { installMissing } = await import("../../project/doctor/install.js");
  const opened = await openProject(flags);
  const diagnosis = await diagnoseMachine(flags.install ? installMissing(opened, names) : opened, names);
  const { store, buildRoots, sandboxes, appArmor, seed, warnings, missing, broken, ok } = diagnosis;
  print(`Store: ${store}`);
  if (buildRoots !== undefined) print(`Build root: ${buildRoots}.`);
  if (seed !== undefined) print(`Seed: ${seed}`);
  for (const sandbox of sandboxes) print(describeSandbox(sandbox));
  print(appArmor);
  for (const warning of warnings) print(`Warning: ${warning}`);
  if (missing !== undefined) print(missing);
  if (!broken) print("The tools were not tried, because the store cannot be written to.");
  for (const tool of broken ?? []) print(describeBroken(tool));
  if (missing === undefined && ok) print("Everything that this config needs is installed.");
  if (!ok) process.exitCode = 1;
}

function describeSandbox({ root, mechanism, reason, fault }: RootSandbox): string {
  return [
    `Sandbox: ${mechanism} for the ${root} root${reason === undefined ? "" : `, because ${reason}`}.`,
    mechanism === "chroot" &&
      "chroot does not isolate the network, the host name or other processes, and has no compiler cache.",
    fault,
  ]
    .filter(Boolean)
    .join("\n");
}

function describeBroken({ tool, step, output, worksOutsideSandbox }: BrokenTool): string {
  const [problem, remedy] = worksOutsideSandbox
    ? [
        "lacks its data in the sandbox",
        "If it needs another program, add that to the step's tools. Otherwise give its files to the step with local(), " +
          "put another copy of it first on XT_HOST_PATH, or build with XT_SANDBOX=off.",
      ]
    : ["does not work", "If it needs another program, add that to the step's tools. Otherwise install it again."];
  const quoted = output.map((line) => `  | ${line}`);
  return [`${tool}, which ${labelOf(step)} declares, ${problem}:`, ...quoted, remedy].join("\n");
}
