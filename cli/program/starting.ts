import { Argument, type Command, Option } from "commander";
import type { Shell } from "../commands/completions.js";
import { define, optionsOf } from "./define.js";

const SHELLS: readonly Shell[] = ["bash", "zsh", "fish"];

export function addStartingCommands(program: Command): void {
  define(program, "init", "write a toolchain.config.ts, from a few questions or a sample", [
    ["xt init", "answer the questions"],
    ["xt init --sample cortex-m4f", "start from a sample"],
  ])
    .option("-f, --force", "replace a config that exists")
    .action(async (_, command: Command) => (await import("../commands/init.js")).init(optionsOf(command)));

  define(program, "samples [sample]", "list the ready configs, or print one", [
    ["xt samples", "list them"],
    ["xt samples cortex-m4f", "print one as a config"],
    ["xt realize --sample cortex-m4f", "build one, with no config file"],
  ])
    .option("--json", "print them as one JSON document")
    .action(async (name: string | undefined, _, command: Command) => {
      const options = optionsOf<{ sample?: string; json?: boolean }>(command);
      (await import("../commands/samples.js")).samples(name ?? options.sample, options);
    });

  define(program, "versions [component]", "list the releases that the catalog knows", [
    ["xt versions", "every component"],
    ["xt versions gcc", "one, with where each release can be had"],
  ])
    .option("--json", "print them as one JSON document")
    .action(async (name: string | undefined, _, command: Command) =>
      (await import("../commands/versions.js")).versions(name, optionsOf(command)),
    );

  define(program, "import <file>", "print a toolchain.config.ts for a crosstool-NG .config or defconfig", [
    ["xt import .config > toolchain.config.ts", "what is not carried over is listed"],
    ["xt import defconfig --release 1.26.0", "with the versions that release would build"],
  ])
    .option("--release <version>", "the crosstool-NG whose default versions a defconfig means")
    .option("-f, --force", "print the config even if it needs finishing by hand")
    .option("-v, --verbose", "also list every option that needs no counterpart")
    .action(async (file: string, _, command: Command) =>
      (await import("../commands/import.js")).importConfig(file, optionsOf(command)),
    );

  define(program, "completions", "print a script that completes xt's commands in a shell", [
    ["source <(xt completions bash)", "in ~/.bashrc"],
    ["source <(xt completions zsh)", "in ~/.zshrc, after compinit"],
    ["xt completions fish | source", "in config.fish"],
  ])
    .addArgument(new Argument("[shell]", "the shell").choices(SHELLS))
    .addOption(new Option("--names", "print the names in the config").hideHelp())
    .action(async (shell: Shell | undefined, _, command: Command) =>
      (await import("../commands/completions.js")).completions(program, shell, optionsOf(command)),
    );

  define(program, "man", "print the man page", [["xt man | man -l -", "read it"]]).action(async () =>
    (await import("../commands/man.js")).man(program),
  );
}
