import { Command } from "commander";
import { version } from "../../package.json";
import { requireUsablePaths } from "../paths.js";
import { writeOut } from "../stdout.js";
import { addBuildingCommands } from "./building.js";
import { addChangingCommands } from "./changing.js";
import { addInspectingCommands } from "./inspecting.js";
import { addKeepingCommands } from "./keeping.js";
import { addStartingCommands } from "./starting.js";
import { addUsingCommands } from "./using.js";

/** Every command and option. Help, completions and the man page are all made from this. */
export function createProgram(): Command {
  const program = new Command("xt")
    .description("Build relocatable, reproducible GCC toolchains from toolchain.config.ts.")
    .version(version)
    .option("-c, --config <file>", "the config to use (default: the nearest toolchain.config.ts)")
    .option("--sample <name>", "use a ready config from `xt samples`, or all of them, in place of a file")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut })
    .hook("preAction", (_, command) => requireUsablePaths(command.name()))
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();
  for (const add of [
    addBuildingCommands,
    addStartingCommands,
    addInspectingCommands,
    addChangingCommands,
    addUsingCommands,
    addKeepingCommands,
  ])
    add(program);
  return program;
}
