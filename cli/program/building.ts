import type { Command } from "commander";
import { define, duration, jobsOption, lockedOption, offlineOption, optionsOf } from "./define.js";
import { addRemoteOptions } from "./remote-options.js";

export function addBuildingCommands(program: Command): void {
  const realize = define(program, "realize [names...]", "build toolchains and recipes, and link each as xt-out/NAME", [
    ["xt realize", "everything in the config"],
    ["xt realize board -j 8", "one toolchain, with eight jobs"],
    ["xt realize board:binutils", "one step, and what it needs"],
  ])
    .addOption(jobsOption())
    .option("-k, --keep-going", "after a failure, build whatever does not depend on it")
    .addOption(offlineOption())
    .addOption(lockedOption())
    .option("--timeout <duration>", "fail a step that runs for longer", duration)
    .option("--max-silent <duration>", "fail a step that prints nothing for this long", duration)
    .option("-w, --watch", "build again whenever the config, a patch or a local source changes")
    .option("--profile <file>", "write a trace of the build, which Perfetto opens")
    .option("--json", "print the results as one JSON document")
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/realize.js")).realize(names, optionsOf(command)),
    );

  addRemoteOptions(realize);

  const plan = define(program, "plan [names...]", "show what realize would build, using no network", [
    ["xt plan", "each step and its status"],
    ["xt plan board --json", "one toolchain's graph, for a program to read"],
  ])
    .addOption(offlineOption().hideHelp())
    .addOption(lockedOption())
    .option("--json", "print the graph as one JSON document")
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/plan.js")).plan(names, optionsOf(command)),
    );

  addRemoteOptions(plan);

  const fetch = define(
    program,
    "fetch [names...]",
    "download sources and pin them in toolchain.lock, building nothing",
    [
      ["xt fetch", "get ready for `xt realize --offline`"],
      ["XT_SOURCES=apt xt fetch", "use only the machine's APT mirror"],
    ],
  )
    .addOption(offlineOption())
    .addOption(lockedOption())
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/fetch.js")).fetch(names, optionsOf(command)),
    );

  addRemoteOptions(fetch);

  define(program, "log [name]", "print a step's build log", [
    ["xt log", "the step that failed"],
    ["xt log board:gcc", "one step of a toolchain"],
  ])
    .option("--path", "print the log's path instead")
    .action(async (name: string | undefined, _, command: Command) =>
      (await import("../commands/log.js")).log(name, optionsOf(command)),
    );

  define(program, "doctor [names...]", "list the host programs that the config needs and that are missing", [
    ["xt doctor", "list them, with the command that installs them"],
    ["xt doctor --install", "run that command"],
  ])
    .option("--install", "install them with apt, dnf or pacman, through sudo where needed")
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/doctor.js")).doctor(names, optionsOf(command)),
    );
}
