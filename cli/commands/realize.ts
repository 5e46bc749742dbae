import { resolve } from "node:path";
import type { Command } from "commander";
import { count } from "../../common/format.js";
import { shortPath } from "../../common/paths.js";
import type { Caller } from "../../project/caller.js";
import type { BuildOptions, ProjectOptions } from "../../project/options.js";
import { openProject, TERMINAL } from "../caller.js";
import { action, define } from "../define.js";
import { describeError } from "../errors.js";
import { keepGoingFlag, maxSilentFlag, timeoutFlag, uploadSeedFlag, withBuildFlags } from "../flags.js";
import { interruptibly, UNTIL_HANG_UP } from "../signals.js";
import { say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(program, "realize [names...]", "build toolchains and recipes, and link each as xt-out/NAME", [
    ["xt realize", "everything in the config"],
    ["xt realize board -j 8", "one toolchain, with eight jobs"],
    ["xt realize board:binutils", "one step, and what it needs"],
  ])
    .addOption(keepGoingFlag())
    .addOption(timeoutFlag())
    .addOption(maxSilentFlag())
    .option("--recheck", "run each toolchain's check again, even if it has passed")
    .addOption(uploadSeedFlag())
    .option("-w, --watch", "build again whenever the config, a patch or a local source changes")
    .option("--profile <file>", "write a trace of the build, which Perfetto opens")
    .option("--json", "print the results as one JSON document");
  withBuildFlags(command).action(action(realize));
}

interface Flags extends ProjectOptions, BuildOptions {
  json?: boolean;
  /** Where to write a trace of the build. */
  profile?: string;
  watch?: boolean;
}

async function realize(names: string[], flags: Flags): Promise<void> {
  if (flags.profile !== undefined) (await import("../views/profile-trace.js")).requireTraceFile(flags.profile);
  if (flags.watch) return watch(names, flags);
  const { BuildView } = await import("../views/build.js");
  const view = new BuildView(flags);
  const project = await openProject(flags, { ...TERMINAL, openProgress: view.profiled(TERMINAL.openProgress) });
  const { realize } = await import("../../project/realize.js");
  const report = await view.show(project, () => realize(project, names, flags));
  if (report?.failed.length) process.exitCode = 1;
}

async function watch(names: string[], flags: Flags): Promise<void> {
  const [{ watch }, { plainProgress }, { BuildView }, { labelOf }] = await Promise.all([
    import("../../project/watch/watch.js"),
    import("../views/plain.js"),
    import("../views/build.js"),
    import("../../project/steps.js"),
  ]);
  const ownFiles = flags.profile === undefined ? [] : [resolve(flags.profile)];
  const caller: Caller = { ...TERMINAL, cancellable: (work) => interruptibly(work, UNTIL_HANG_UP) };
  await watch(names, { ...flags, ownFiles }, caller, {
    onChange([first, ...others]) {
      if (first === undefined) return;
      say(`\nChanged: ${shortPath(first)}${others.length > 0 ? `, and ${count(others.length, "other path")}` : ""}.`);
    },
    onCancel: (step) => say(`Cancelled ${labelOf(step)}.`),
    async onBuild(project, run) {
      const view = new BuildView(flags);
      await view.show(project, () => run(view.profiled(async () => plainProgress())));
    },
    onError: (error) => say(`error: ${describeError(error).message}`),
    onIdle: () => say("Watching for changes. Press Ctrl-C to stop."),
  });
}
