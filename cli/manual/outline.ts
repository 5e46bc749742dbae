import type { Argument, Command, Option } from "commander";
import { COMPONENT_NAMES, SAMPLES } from "../../project/catalog.js";

/** What a value completes to: these words, file names, or the names in the config. */
export type Values = readonly string[] | "files" | "names";

export interface Flag {
  spellings: string[];
  summary: string;
  /** Absent where the flag takes no value. */
  values?: Values;
}

/** One command, as a shell needs to know it. */
export interface Outline {
  /** Such as "xt realize". */
  path: string;
  subcommands: { name: string; summary: string }[];
  /** The command's own flags and those that it inherits. */
  flags: Flag[];
  /** Each operand, with a shell pattern for its place among them, counted from 0. */
  operands: { place: string; values: Values }[];
}

const NOT_A_FILE = /^(count|duration|size|url|version|step|name)$/;

/** A command and all of its subcommands that help lists, parents first. */
export function commandsUnder(command: Command): Command[] {
  const visible = command.createHelp().visibleCommands(command);
  return [command, ...command.commands.filter((child) => visible.includes(child)).flatMap(commandsUnder)];
}

export function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

export function outlineOf(command: Command): Outline {
  const help = command.createHelp();
  const options = [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
  return {
    path: pathOf(command),
    subcommands: help.visibleCommands(command).map((child) => ({ name: child.name(), summary: child.description() })),
    flags: options.map(flagOf),
    operands: command.registeredArguments.map((argument, index) => ({
      place: argument.variadic ? "*" : String(index),
      values: /^names?$/.test(argument.name()) ? "names" : valuesOf(argument, argument.name()),
    })),
  };
}

function flagOf(option: Option): Flag {
  const spellings = [option.short, option.long].filter((spelling) => spelling !== undefined);
  const placeholder = option.long === "--sample" ? "sample" : (/<([\w-]+)/.exec(option.flags)?.[1] ?? "");
  return { spellings, summary: option.description, ...(option.required && { values: valuesOf(option, placeholder) }) };
}

/** The placeholder in a command's usage says what kind of value it takes. */
function valuesOf({ argChoices }: Option | Argument, placeholder: string): Values {
  if (argChoices) return argChoices;
  if (placeholder === "sample") return [...SAMPLES.map(({ name }) => name), "all"];
  if (/^components?$/.test(placeholder)) return COMPONENT_NAMES;
  return NOT_A_FILE.test(placeholder) ? [] : "files";
}
