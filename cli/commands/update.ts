import type { Command } from "commander";
import { lastTook, table } from "../../common/format.js";
import type { ProjectOptions } from "../../project/options.js";
import { labelOf } from "../../project/steps.js";
import { TERMINAL } from "../caller.js";
import { action, define } from "../define.js";
import { print, printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "update [components...]", "move toolchain.lock to other versions, and show what will rebuild", [
    ["xt update musl@1.2.3", "one component, to that version"],
    ["xt update gcc", "to the newest that xt knows"],
    ["xt update root", "to the pinned build root, with the newest seed that xt has"],
    ["xt update --dry-run", "see what updating everything would do"],
  ])
    .option("-n, --dry-run", "change nothing")
    .option("--json", "print the changes as one JSON document")
    .action(action(update));
}

async function update(requests: string[], flags: ProjectOptions & { dryRun?: boolean; json?: boolean }): Promise<void> {
  const { moves, pins, rebuilds } = await (await import("../../project/update/update.js")).update(
    requests,
    flags,
    TERMINAL,
  );
  if (flags.json) {
    return printJson({
      moved: moves.map(({ component, from, to }) => ({ component, from, to })),
      pinned: pins,
      rebuilds: rebuilds.map(({ step, status }) => ({ id: step.id, name: step.name, status })),
    });
  }
  for (const pin of pins) say(`note: ${pin}`);
  if (moves.length === 0) return print("Nothing to update.");
  print(table(moves.map(({ component, from, to }) => [component, `${from} -> ${to}`])));
  const rows = rebuilds.map(({ step, lastSeconds }) => [`  ${labelOf(step)}`, lastTook(lastSeconds)]);
  print(rows.length > 0 ? `\nThis rebuilds at most:\n${table(rows)}\n` : "\nThis rebuilds nothing.");
  print(flags.dryRun ? "toolchain.lock was not changed." : "Updated toolchain.lock. Run `xt realize` to build.");
}
