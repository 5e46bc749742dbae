import type { Command } from "commander";
import { count, formatBytes } from "../../common/format.js";
import { shortPath } from "../../common/paths.js";
import type { FetchOptions, FetchReport } from "../../project/fetch.js";
import type { MirrorReport } from "../../project/mirror.js";
import type { ProjectOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { uploadSeedFlag, withSourceFlags } from "../flags.js";
import { print, printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "fetch [names...]",
    "download sources and the build root's seed, and pin them in toolchain.lock, building nothing",
    [
      ["xt fetch", "get ready for `xt realize --offline`"],
      ["XT_SOURCES=apt xt fetch", "use only the machine's APT mirror"],
      ["xt fetch --write-mirror mirror", "a directory for XT_TARBALLS, or to serve for XT_MIRRORS"],
    ],
  )
    .option("--write-mirror <directory>", "copy the source archives and the seed's packages there too")
    .addOption(uploadSeedFlag())
    .option("--json", "print the counts as one JSON document");
  withSourceFlags(command).action(action(fetch));
}

async function fetch(names: string[], flags: ProjectOptions & FetchOptions & { json?: boolean }): Promise<void> {
  const [{ fetchSources }, { requireUploaded }] = await Promise.all([
    import("../../project/fetch.js"),
    import("../../project/remote/choose.js"),
  ]);
  const report = await fetchSources(await openProject(flags), names, flags);
  const { sources, stored, seed, upload, mirror } = report;
  if (seed.problem !== undefined) say(`error: ${seed.problem}`);
  if (flags.json) printJson({ ...report, upload: upload && { ok: upload.failed.length === 0, ...upload } });
  else print(describe(report));
  if (mirror) explainGaps(mirror);
  requireUploaded(upload, flags);
  if (stored < sources || seed.stored < seed.packages || mirror?.blocked.length) process.exitCode = 1;
}

function describe({ sources, seed, mirror, ...counts }: FetchReport): string {
  const line = (wanted: string, { stored, bytes, fetched }: Pick<FetchReport, "stored" | "bytes" | "fetched">) =>
    `The store has ${stored} of ${wanted} (${formatBytes(bytes)}). ${fetched} fetched just now.`;
  return [
    line(count(sources, "source"), counts),
    seed.packages > 0 && line(count(seed.packages, "seed package"), seed),
    mirror &&
      `Wrote ${count(mirror.written.length, "file")} to ${shortPath(mirror.directory)}, ` +
        `which had ${mirror.present.length} already.`,
  ]
    .filter(Boolean)
    .join("\n");
}

function explainGaps({ directory, blocked, leftOut }: MirrorReport): void {
  if (leftOut.length > 0) say(`note: a mirror holds no git checkout, so it lacks ${leftOut.join(", ")}.`);
  if (blocked.length === 0) return;
  say(
    `error: ${shortPath(directory)} has other contents as ${blocked.join(", ")}, and xt replaces nothing there.\n` +
      "Move that away, or write to another directory. Two downloads with one file name need a directory each.",
  );
}
