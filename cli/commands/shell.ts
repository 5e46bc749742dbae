import { join } from "node:path";
import type { Command } from "commander";
import type { ProjectOptions } from "../../project/options.js";
import type { ShellOptions, StepShell } from "../../project/shell.js";
import { labelOf } from "../../project/steps.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withBuildFlags } from "../flags.js";
import { say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "shell <name> [command...]",
    "open a shell in a step's sandbox, where it failed if it did",
    [
      ["xt shell board:gcc", "one step of a toolchain"],
      ["xt shell board", "the step of it that failed"],
      ["xt shell board:gcc -- cat /script", "one command, in place of a shell"],
    ],
  ).option("--fresh", "start in an empty build directory, even if a failed one is kept");
  withBuildFlags(command).action(action(shell));
}

async function shell(name: string, command: string[], flags: ProjectOptions & ShellOptions): Promise<void> {
  const [{ withShell }, { requireWholeCommand, runInForeground }] = await Promise.all([
    import("../../project/shell.js"),
    import("../foreground.js"),
  ]);
  requireWholeCommand(command);
  const options = { ...flags, terminal: process.stdin.isTTY ? process.env.TERM : undefined };
  process.exitCode = await withShell(await openProject(flags), name, command, options, (ready) => {
    if (command.length === 0) greet(ready);
    const { words, ...spawnOptions } = ready.launch;
    return runInForeground(words, spawnOptions);
  });
}

function greet({ step, root, kept }: StepShell): void {
  const place =
    kept === undefined
      ? "in an empty build directory, which goes when you leave"
      : `in the directory of its failed build, ${join(kept, "build")}`;
  say(`A shell for ${labelOf(step)}, ${place}.`);
  say(`Inputs are in ${root}/in, and \`bash -eu ${root}/script\` runs the step. Nothing done here is stored.`);
}
