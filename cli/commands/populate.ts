import type { Command } from "commander";
import type { PopulateOptions } from "../../project/populate/populate.js";
import { TERMINAL } from "../caller.js";
import { action, define } from "../define.js";
import { repeated, withBuildFlags } from "../flags.js";
import { print, say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "populate [name]",
    "copy a root file system, adding the libraries that its programs need",
    [
      ["xt populate server -s root -d image", "with libraries from a toolchain"],
      ["xt populate -r staging -s root -d image -l nss_dns", "from any sysroot, with no config"],
    ],
  )
    .requiredOption("-s, --source <directory>", "the root file system to copy")
    .requiredOption("-d, --destination <directory>", "where to put the copy")
    .option("-r, --sysroot <directory>", "take libraries from here, in place of a toolchain")
    .option("-l, --libraries <a:b>", "also add these, which are opened at run time", repeated)
    .option("-L, --libraries-file <file>", "also add those in a file, one on each line", repeated)
    .option("-f, --force", "replace the destination, and only warn of a missing -l or -L library")
    .option("-v, --verbose", "say why each library is there");
  withBuildFlags(command).action(action(populate));
}

async function populate(name: string | undefined, flags: PopulateOptions & { verbose?: boolean }): Promise<void> {
  const { populate } = await import("../../project/populate/populate.js");
  const added = await populate(name, { ...flags, onFinding: flags.verbose ? print : undefined }, TERMINAL);
  say(`Populated ${flags.destination} with ${added} ${added === 1 ? "library" : "libraries"}.`);
}
