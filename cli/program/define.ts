import { type Command, InvalidArgumentError, Option } from "commander";
import { MAX_JOBS } from "../../engine/model/limits.js";

export type Example = readonly [command: string, effect: string];

const examples = new WeakMap<Command, readonly Example[]>();

/** Adds a command. Its action imports its module when it runs, so that no command pays for another. */
export function define(program: Command, usage: string, summary: string, shown: readonly Example[]): Command {
  const command = program.command(usage).description(summary);
  const width = Math.max(...shown.map(([line]) => line.length));
  examples.set(command, shown);
  return command.addHelpText(
    "after",
    `\nExamples:\n${shown.map(([line, effect]) => `  ${line.padEnd(width)}  # ${effect}`).join("\n")}`,
  );
}

export function examplesOf(command: Command): readonly Example[] {
  return examples.get(command) ?? [];
}

/** A command's own options, and those given before its name. */
export function optionsOf<T extends object>(command: Command): T {
  return command.optsWithGlobals<T & Record<string, unknown>>();
}

export function wholeNumber(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

const SECONDS_IN = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

/** Parses "90", "90s", "5m", "2h", "30d" or "4w" into seconds. */
export function duration(text: string): number {
  const [, number, unit = "s"] = /^(\d+(?:\.\d+)?)([smhdw])?$/.exec(text) ?? [];
  if (number === undefined) throw new InvalidArgumentError("Give seconds, or a number with s, m, h, d or w.");
  return Number(number) * SECONDS_IN[unit as keyof typeof SECONDS_IN];
}

export function jobsOption(): Option {
  return new Option(
    "-j, --jobs <count>",
    "jobs at once, over all steps (default: the cores, or fewer if memory is short)",
  ).argParser(wholeNumber(MAX_JOBS));
}

export function lockedOption(): Option {
  return new Option("--locked", "fail if toolchain.lock would have to change");
}

export function offlineOption(): Option {
  return new Option("--offline", "use no network: only the store and local tarballs");
}
