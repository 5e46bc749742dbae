import type { Command } from "commander";

export type Example = readonly [command: string, effect: string];

const examples = new WeakMap<Command, readonly Example[]>();

/** Adds a command. All commands are declared at every start, so a command imports large modules only when it runs. */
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

/** Adapts a function to commander. It receives the command's operands, then its options merged with the global ones. */
export function action<Args extends unknown[]>(run: (...args: Args) => void | Promise<void>) {
  return function (this: Command) {
    return run(...([...this.processedArgs, this.optsWithGlobals()] as Args));
  };
}
