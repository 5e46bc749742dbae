import type { Command } from "commander";
import { formatBytes, table } from "../../common/format.js";
import type { Usage } from "../../project/housekeeping.js";
import { settingsOf } from "../../project/settings.js";
import { action, define } from "../define.js";
import { print, printJson } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "du", "show what takes space in the store, and what sharing saves", [
    ["xt du", "by kind, and by result link"],
    ["xt du --objects", "every object too, largest first"],
  ])
    .option("--objects", "list every object")
    .option("--json", "print the sizes as one JSON document")
    .action(action(du));
}

interface Flags {
  objects?: boolean;
  json?: boolean;
}

const PARTS: Record<keyof Usage["parts"], string> = {
  results: "linked results",
  inputs: "what they were built from",
  unneeded: "objects that no result needs",
  failed: "failed builds and audits",
  scratch: "running or crashed builds",
  logs: "logs",
  caches: "caches",
  records: "records and indexes",
};

async function du(flags: Flags): Promise<void> {
  const { NO_RECORD, usageOf } = await import("../../project/housekeeping.js");
  const settings = settingsOf();
  const usage = usageOf(settings);
  if (flags.json) return printJson({ store: settings.store, ...usage });
  const size = (bytes: number) => formatBytes(bytes).padStart(7);
  const parts = Object.entries(PARTS).map(([part, label]) => [size(usage.parts[part as keyof Usage["parts"]]), label]);
  const objects = usage.objects.map(({ bytes, digest, keptAs, name }) => [
    size(bytes),
    digest.slice(0, 12),
    keptAs,
    name ?? NO_RECORD,
  ]);
  const sections = [
    table([...parts, [size(usage.bytes), `in all, at ${settings.store}`]]),
    `Sharing identical files saves ${formatBytes(usage.savedBySharing)}.`,
    table(usage.results.map(({ bytes, link }) => [size(bytes), link])),
    flags.objects && table(objects),
  ];
  print(sections.filter(Boolean).join("\n\n"));
}
