import { createReadStream } from "node:fs";
import type { Command } from "commander";
import type { ProjectOptions } from "../../project/options.js";
import { labelOf } from "../../project/steps.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { writeOut } from "../stdout.js";
import { print, say } from "../views/output.js";

/** The limit on a line that is shown on a terminal. A pipe gets every byte. */
const LONGEST_LINE = 1 << 20;

export function declare(program: Command): void {
  define(program, "log [name]", "print a step's build log", [
    ["xt log", "the step that failed"],
    ["xt log board:gcc", "one step of a toolchain"],
  ])
    .option("--path", "print the log's path instead")
    .action(action(log));
}

async function log(name: string | undefined, flags: ProjectOptions & { path?: boolean }): Promise<void> {
  const { logFor, readLines } = await import("../../project/log.js");
  const { step, path } = await logFor(await openProject(flags), name);
  if (flags.path) return print(path);
  say(`The log of ${labelOf(step)}:`);
  if (process.stdout.isTTY) for await (const line of readLines(path, LONGEST_LINE)) print(line);
  else for await (const chunk of createReadStream(path)) await new Promise((written) => writeOut(chunk, written));
}
