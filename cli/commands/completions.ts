import type { Command } from "commander";
import { UsageError } from "../../common/errors.js";
import { commandsUnder, outlineOf } from "../manual/outline.js";
import { COMPLETION_SCRIPTS } from "../manual/shells.js";
import { openProject, type ProjectOptions } from "../project.js";
import { print } from "../views/output.js";

export type Shell = keyof typeof COMPLETION_SCRIPTS;

export interface CompletionsOptions extends ProjectOptions {
  /** How the scripts ask for the names in the config. */
  names?: boolean;
}

export async function completions(
  program: Command,
  shell: Shell | undefined,
  options: CompletionsOptions,
): Promise<void> {
  if (options.names) print((await openProject(options)).products.map(({ name }) => name).join("\n"));
  else if (shell !== undefined) print(COMPLETION_SCRIPTS[shell](commandsUnder(program).map(outlineOf)));
  else throw new UsageError(`Name a shell: ${Object.keys(COMPLETION_SCRIPTS).join(", ")}.`);
}
