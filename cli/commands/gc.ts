import { count, formatBytes, table } from "../../common/format.js";
import { collectGarbage, type GcPolicy, type GcReport } from "../../store/gc.js";
import { defaultStorePath, Store } from "../../store/store.js";
import { interruptibly } from "../signals.js";
import { nearbyLinkDirectories, STORE_NOTICES } from "../store-use.js";
import { print, printJson, say } from "../views/output.js";

export interface GcOptions extends GcPolicy {
  json?: boolean;
}

const MAX_WARNINGS = 10;

export async function gc(options: GcOptions): Promise<void> {
  const { dryRun = false, maxSize } = options;
  const store = Store.open(defaultStorePath());
  const linkDirectories = nearbyLinkDirectories();
  const report = await interruptibly((signal) =>
    collectGarbage(store, options, { ...STORE_NOTICES, signal, linkDirectories }),
  );
  if (options.json) printJson({ dryRun, ...report });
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
    const remedy = `Remove result links${options.dropInputs ? "" : ", or add --drop-inputs"}.`;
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
