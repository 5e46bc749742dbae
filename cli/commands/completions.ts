import { Argument, type Command, Option } from "commander";
import { UsageError } from "../../common/errors.js";
import type { ProjectOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { print } from "../views/output.js";

const SHELLS = ["bash", "zsh", "fish"] as const;
type Shell = (typeof SHELLS)[number];

interface Flags extends ProjectOptions {
  /** Used by the completion scripts to list the names in the config. */
  names?: boolean;
}

export function declare(program: Command): void {
  define(program, "completions", "print a script that completes xt's commands in a shell", [
    ["source <(xt completions bash)", "in ~/.bashrc"],
    ["source <(xt completions zsh)", "in ~/.zshrc, after compinit"],
    ["xt completions fish | source", "in config.fish"],
  ])
    .addArgument(new Argument("[shell]", "the shell").choices(SHELLS))
    .addOption(new Option("--names", "print the names in the config").hideHelp())
    .action(action((shell: Shell | undefined, flags: Flags) => completions(program, shell, flags)));
}

async function completions(program: Command, shell: Shell | undefined, flags: Flags): Promise<void> {
  if (flags.names) return print((await openProject(flags)).products.map(({ name }) => name).join("\n"));
  if (shell === undefined) throw new UsageError(`Name a shell: ${SHELLS.join(", ")}.`);
  const [{ commandsUnder, outlineOf }, { COMPLETION_SCRIPTS }] = await Promise.all([
    import("../manual/outline.js"),
    import("../manual/shells.js"),
  ]);
  print(COMPLETION_SCRIPTS[shell](commandsUnder(program).map(outlineOf)));
}
