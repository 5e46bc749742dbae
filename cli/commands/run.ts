import type { Command } from "commander";
import type { BuildOptions, ProjectOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withBuildFlags } from "../flags.js";

export function declare(program: Command): void {
  const command = define(program, "run <name> <command...>", "run a command with the settings of `xt env`", [
    ["xt run server -- make -j8", "make, with the toolchain as CC"],
    ["xt run server -- cmake -B build", "CMake, with the toolchain's file"],
  ]);
  withBuildFlags(command).action(action(run));
}

async function run(name: string, command: string[], flags: ProjectOptions & BuildOptions): Promise<void> {
  const [{ withEnvironment, withPath }, { requireWholeCommand, runInForeground }] = await Promise.all([
    import("../../project/environment.js"),
    import("../foreground.js"),
  ]);
  requireWholeCommand(command);
  const project = await openProject(flags);
  process.exitCode = await withEnvironment(project, name, flags, (environment) =>
    runInForeground(command, { env: { ...process.env, ...withPath(environment, project.settings) } }),
  );
}
