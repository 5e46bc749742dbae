import type { Command } from "commander";
import { formatBytes } from "../../common/format.js";
import type { InstallOptions } from "../../project/copies/install.js";
import type { ProjectOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withBuildFlags } from "../flags.js";
import { print } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "install <name> <prefix>",
    "copy a toolchain out of the store, into a new or empty directory",
    [
      ["xt install server ~/x-tools/server", "a read-only copy"],
      ["xt install server ./sdk --writable", "a copy to add libraries to"],
    ],
  ).option("--writable", "leave the copy writable");
  withBuildFlags(command).action(action(install));
}

async function install(name: string, prefix: string, flags: ProjectOptions & InstallOptions): Promise<void> {
  const { install } = await import("../../project/copies/install.js");
  const bytes = await install(await openProject(flags), name, prefix, flags);
  if (bytes === undefined)
    print(`${name} is already installed in ${prefix}${flags.writable ? ", and is writable" : ""}.`);
  else print(`Installed ${name} in ${prefix} (${formatBytes(bytes)}${flags.writable ? "" : ", read-only"}).`);
}
