import type { Command } from "commander";
import { shortPath } from "../../common/paths.js";
import type { InitOptions } from "../../project/init/init.js";
import { action, define } from "../define.js";
import { print } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "init", "write a toolchain.config.ts, from a few questions or a sample", [
    ["xt init", "answer the questions"],
    ["xt init --sample cortex-m4f", "start from a sample"],
  ])
    .option("-f, --force", "replace a config that exists")
    .action(action(init));
}

async function init(flags: InitOptions): Promise<void> {
  const [{ init }, { withQuestions }] = await Promise.all([
    import("../../project/init/init.js"),
    import("../questions.js"),
  ]);
  const { path, remark } = await withQuestions((ask) => init(flags, ask));
  const command = flags.config === undefined ? "xt realize" : `xt realize --config ${shortPath(path)}`;
  print([`Wrote ${shortPath(path)}.`, remark, `Build it with \`${command}\`.`].filter(Boolean).join("\n"));
}
