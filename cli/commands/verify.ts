import type { Command } from "commander";
import { count } from "../../common/format.js";
import type { Damage } from "../../project/housekeeping.js";
import { settingsOf } from "../../project/settings.js";
import { TERMINAL } from "../caller.js";
import { action, define } from "../define.js";
import { print, printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "verify", "hash everything in the store again", [
    ["xt verify", "list what is damaged"],
    ["xt verify --repair", "drop it, so that the next realize builds it again"],
  ])
    .option("--repair", "drop what is damaged")
    .option("--json", "print the findings as one JSON document")
    .action(action(verify));
}

interface Flags {
  repair?: boolean;
  json?: boolean;
}

async function verify({ repair, json }: Flags): Promise<void> {
  const { found, remaining } = await (await import("../../project/housekeeping.js")).verify(
    settingsOf(),
    repair === true,
    TERMINAL,
  );
  const { damaged, unchecked } = found;
  const ok = remaining.size === 0 && unchecked.length === 0;
  if (!ok) process.exitCode = 1;
  if (json) {
    const marked = damaged.map((damage) => ({ ...damage, dropped: !remaining.has(damage) }));
    return printJson({ ok, ...found, damaged: marked });
  }
  for (const damage of damaged) print(describe(damage, remaining.has(damage) ? "damaged" : "dropped"));
  for (const item of unchecked) print(describe(item, "could not read"));
  const checked = `Checked ${count(found.objects, "object")}, ${count(found.sharedFiles, "shared file")} and ${count(found.records, "record")}`;
  if (damaged.length + unchecked.length === 0) return print(`${checked}: all are intact.`);
  print(`${checked}: ${damaged.length} damaged${unchecked.length > 0 ? `, ${unchecked.length} not read` : ""}.`);
  if (unchecked.length > 0) say("Run `xt verify` as a user who can read the rest.");
  if (damaged.length === 0) return;
  if (!repair) return say("Run `xt verify --repair` to drop what is damaged.");
  if (remaining.size === 0) return say("The next `xt realize` builds again what was dropped.");
  const inUse = "A running xt uses what is left. Stop it, and run `xt verify --repair` again.";
  const reasons = [...remaining].map(([{ path }, problem]) => (problem ? `Could not drop ${path}: ${problem}` : inUse));
  for (const reason of new Set(reasons)) say(reason);
}

function describe({ kind, name, path, problem }: Damage, label: string): string {
  return `${label} ${kind} ${name === undefined ? path : `${name} at ${path}`}: ${problem}`;
}
