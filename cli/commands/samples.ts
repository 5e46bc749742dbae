import type { Command } from "commander";
import { table } from "../../common/format.js";
import { action, define } from "../define.js";
import { print, printJson } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "samples [sample]", "list the ready configs, or print one", [
    ["xt samples", "list them"],
    ["xt samples cortex-m4f", "print one as a config"],
    ["xt realize --sample cortex-m4f", "build one, with no config file"],
  ])
    .option("--json", "print them as one JSON document")
    .action(action(samples));
}

async function samples(operand: string | undefined, flags: { sample?: string; json?: boolean }): Promise<void> {
  const [{ findSamples }, { renderConfig }, { builtRowOf }, { statusOf }] = await Promise.all([
    import("../../project/catalog.js"),
    import("../../project/config/render.js"),
    import("../../project/built/built.js"),
    import("../../project/built/words.js"),
  ]);
  const name = operand ?? flags.sample;
  const found = findSamples(name ?? "all").map((sample) => ({ ...sample, built: builtRowOf(sample.name) }));
  if (flags.json) printJson(found);
  else if (name === undefined) print(table(found.map(({ name, summary, built }) => [name, statusOf(built), summary])));
  else print(renderConfig(found));
}
