import type { Command } from "commander";
import { count, formatBytes } from "../../common/format.js";
import type { ProjectOptions, RemoteOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withSourceFlags } from "../flags.js";
import { print } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "fetch [names...]",
    "download sources and pin them in toolchain.lock, building nothing",
    [
      ["xt fetch", "get ready for `xt realize --offline`"],
      ["XT_SOURCES=apt xt fetch", "use only the machine's APT mirror"],
    ],
  );
  withSourceFlags(command).action(action(fetch));
}

async function fetch(names: string[], flags: ProjectOptions & RemoteOptions): Promise<void> {
  const [{ fetchSources }, { requireUploaded }] = await Promise.all([
    import("../../project/fetch.js"),
    import("../../project/remote/choose.js"),
  ]);
  const { sources, stored, fetched, bytes, upload } = await fetchSources(await openProject(flags), names, flags);
  print(`The store has ${stored} of ${count(sources, "source")} (${formatBytes(bytes)}). ${fetched} fetched just now.`);
  requireUploaded(upload, flags);
  if (stored < sources) process.exitCode = 1;
}
