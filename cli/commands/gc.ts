import type { Command } from "commander";
import { count, formatBytes, table } from "../../common/format.js";
import type { GcPolicy, GcReport } from "../../project/housekeeping.js";
import { settingsOf } from "../../project/settings.js";
import { TERMINAL } from "../caller.js";
import { action, define } from "../define.js";
import { duration, size } from "../flags.js";
import { print, printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "gc", "remove from the store what no result link and no running xt needs", [
    ["xt gc --dry-run", "show what would go"],
    ["xt gc --older-than 30d", "only what no build has used for a month"],
    ["xt gc --max-size 20G", "only as much as it takes to fit"],
  ])
    .option("-n, --dry-run", "show what would be removed, and remove nothing")
    .option("--max-size <size>", "remove what was used longest ago, then caches, until the store is this small", size)
    .option("--older-than <duration>", "remove what has not been used for this long", duration)
    .option("--drop-inputs", "also let go of what linked results were built from")
    .option("--drop-caches", "also remove the compiler cache and APT's indexes")
    .option("--json", "print what was removed as one JSON document")
    .action(action(gc));
}

interface Flags extends GcPolicy {
  json?: boolean;
}

const MAX_WARNINGS = 10;

async function gc(flags: Flags): Promise<void> {
  const { dryRun = false, maxSize } = flags;
  const report = await (await import("../../project/housekeeping.js")).collect(settingsOf(), flags, TERMINAL);
  if (flags.json) printJson({ dryRun, ...report });
  else print(describe(report, dryRun));
  for (const { path, problem } of report.notRemoved.slice(0, MAX_WARNINGS))
    say(`warning: could not remove ${path}: ${problem}`);
  if (report.notRemoved.length > 0) {
    const stays = `${count(report.notRemoved.length, "item")} could not be removed, and --json lists them.`;
    say(`note: ${stays} Mend what is named above, or have their owner run \`xt gc\`.`);
  }
  if (report.running > 0) {
    say("note: xt is running on this store. What it uses stays, as do logs, failed builds and caches.");
  }
  if (maxSize !== undefined && report.remainingBytes > maxSize) {
    const remedy = `Remove result links${flags.dropInputs ? "" : ", or add --drop-inputs"}.`;
    say(`note: the store stays above ${formatBytes(maxSize)}, because the rest of it is needed. ${remedy}`);
  }
}

function describe({ removed, notRemoved, freedBytes, remainingBytes }: GcReport, dryRun: boolean): string {
  if (removed.length === 0)
    return `Nothing ${notRemoved.length > 0 ? "was removed" : "to remove"}. The store takes ${formatBytes(remainingBytes)}.`;
  const summed = ["log", "leftover"];
  const rows = removed
    .filter(({ kind }) => !summed.includes(kind))
    .map(({ kind, name, bytes }) => [formatBytes(bytes).padStart(7), kind === "object" ? name : `${kind} ${name}`]);
  for (const kind of summed) {
    const items = removed.filter((item) => item.kind === kind);
    const bytes = items.reduce((sum, item) => sum + item.bytes, 0);
    if (items.length > 0) rows.push([formatBytes(bytes).padStart(7), count(items.length, kind)]);
  }
  const verb = dryRun ? "Would free" : "Freed";
  return `${table(rows)}\n${verb} ${formatBytes(freedBytes)}, leaving ${formatBytes(remainingBytes)}.`;
}
