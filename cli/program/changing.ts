import type { Command } from "commander";
import { define, optionsOf } from "./define.js";

export function addChangingCommands(program: Command): void {
  define(program, "why [names...]", "say which input, flag, patch or host tool changed since the last build", [
    ["xt why board", "what makes a toolchain rebuild, or made it"],
    ["xt why board:gcc", "the same for one step"],
  ])
    .option("--json", "print the causes as one JSON document")
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/why.js")).why(names, optionsOf(command)),
    );

  define(program, "update [components...]", "move toolchain.lock to other versions, and show what will rebuild", [
    ["xt update musl@1.2.3", "one component, to that version"],
    ["xt update gcc", "to the newest that xt knows"],
    ["xt update --dry-run", "see what updating everything would do"],
  ])
    .option("-n, --dry-run", "change nothing")
    .option("--json", "print the changes as one JSON document")
    .action(async (components: string[], _, command: Command) =>
      (await import("../commands/update.js")).update(components, optionsOf(command)),
    );
}
