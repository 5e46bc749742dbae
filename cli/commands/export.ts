import { type Command, Option } from "commander";
import type { ExportOptions } from "../../project/export/export.js";
import type { ProjectOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withBuildFlags } from "../flags.js";
import { print, printJson } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "export <name>",
    "write a reproducible archive, with its checksum and bill of materials",
    [
      ["xt export server", "server.tar.xz, server.tar.xz.sha256 and server.cdx.json"],
      ["xt export server --sources -o out/sdk.tar.zst", "with the sources and patches that built it"],
    ],
  )
    .option("-o, --output <path>", "the archive, or a directory for it (default: the current directory)")
    .addOption(
      new Option("--format <format>", "the kind of archive (default: zip for a Windows host, else tar.xz)").choices([
        "tar.xz",
        "tar.zst",
        "zip",
      ]),
    )
    .option("--sources", "add the source archives, patches and build scripts")
    .option("--with-seed", "with --sources, add the packages of the pinned build root")
    .option("--json", "print the paths and the checksum as one JSON document");
  withBuildFlags(command).action(action(exportResult));
}

async function exportResult(name: string, flags: ProjectOptions & ExportOptions & { json?: boolean }): Promise<void> {
  const { exportResult } = await import("../../project/export/export.js");
  const exported = await exportResult(await openProject(flags), name, flags);
  if (flags.json) printJson(exported);
  else print([exported.archive, exported.checksum, exported.bill].join("\n"));
}
