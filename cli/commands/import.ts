import type { Command } from "commander";
import type { ImportOptions } from "../../project/import/import.js";
import { action, define } from "../define.js";
import { print, say } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "import <file>", "print a toolchain.config.ts for a crosstool-NG .config or defconfig", [
    ["xt import .config > toolchain.config.ts", "what is not carried over is listed"],
    ["xt import defconfig --release 1.26.0", "with the versions that release would build"],
  ])
    .option("--release <version>", "the crosstool-NG whose default versions a defconfig means")
    .option("-f, --force", "print the config even if it needs finishing by hand")
    .option("-v, --verbose", "also list every option that needs no counterpart")
    .action(action(importConfig));
}

async function importConfig(file: string, flags: ImportOptions): Promise<void> {
  const { config, remarks } = await (await import("../../project/import/import.js")).importConfig(file, flags);
  print(config);
  if (remarks.length > 0) say(remarks.join("\n\n"));
}
