import { type Command, InvalidArgumentError, Option } from "commander";
import { define, duration, jobsOption, lockedOption, offlineOption, optionsOf } from "./define.js";
import { addRemoteOptions } from "./remote-options.js";

export function addKeepingCommands(program: Command): void {
  const audit = define(
    program,
    "audit [names...]",
    "build each step again in other surroundings, and compare the outputs",
    [
      ["xt audit board", "every step of one toolchain"],
      ["xt audit board --only libc --html audit.html", "one step, with a page to pass on"],
      ["xt audit --against board.intoto.json", "compare with someone else's build"],
    ],
  )
    .option("--only <step>", "audit just the steps of this name (may be repeated)", (step, earlier: string[] = []) => [
      ...earlier,
      step,
    ])
    .addOption(
      new Option("--against <file>", "compare with provenance from `xt attest`, instead of rebuilding").conflicts([
        "only",
        "html",
        "restart",
      ]),
    )
    .option("--restart", "do not resume an interrupted audit")
    .addOption(jobsOption())
    .addOption(offlineOption())
    .addOption(lockedOption())
    .option("--timeout <duration>", "fail a step that runs for longer", duration)
    .option("--max-silent <duration>", "fail a step that prints nothing for this long", duration)
    .option("--json", "print the report as one JSON document")
    .option("--html <file>", "also write the report as a web page")
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/audit.js")).audit(names, optionsOf(command)),
    );

  const attest = define(
    program,
    "attest [names...]",
    "print in-toto/SLSA provenance: sources, config, host tools and each step's digest",
    [["xt attest board -o board.intoto.json", "for `xt audit --against` on another machine"]],
  )
    .option("-o, --output <file>", "write it to a file")
    .addOption(jobsOption())
    .addOption(offlineOption())
    .addOption(lockedOption())
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/attest.js")).attest(names, optionsOf(command)),
    );

  for (const command of [audit, attest]) addRemoteOptions(command);

  define(program, "verify", "hash everything in the store again", [
    ["xt verify", "list what is damaged"],
    ["xt verify --repair", "drop it, so that the next realize builds it again"],
  ])
    .option("--repair", "drop what is damaged")
    .option("--json", "print the findings as one JSON document")
    .action(async (_, command: Command) => (await import("../commands/verify.js")).verify(optionsOf(command)));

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
    .action(async (_, command: Command) => (await import("../commands/gc.js")).gc(optionsOf(command)));

  define(program, "du", "show what takes space in the store, and what sharing saves", [
    ["xt du", "by kind, and by result link"],
    ["xt du --objects", "every object too, largest first"],
  ])
    .option("--objects", "list every object")
    .option("--json", "print the sizes as one JSON document")
    .action(async (_, command: Command) => (await import("../commands/du.js")).du(optionsOf(command)));
}

/** Parses "500M" or "20GB" in powers of 1000, as xt prints sizes, and "20GiB" in powers of 1024. */
function size(text: string): number {
  const [, number, unit, binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (number === undefined) throw new InvalidArgumentError("Give bytes, or a number with K, M, G or T, such as 20G.");
  const power = unit === undefined ? 0 : "kmgt".indexOf(unit.toLowerCase()) + 1;
  return Math.round(Number(number) * (binary ? 1024 : 1000) ** power);
}
