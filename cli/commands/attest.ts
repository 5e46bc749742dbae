import type { Command } from "commander";
import type { BuildOptions, ProjectOptions } from "../../project/options.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withBuildFlags } from "../flags.js";
import { printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "attest [names...]",
    "print in-toto/SLSA provenance: sources, config, build root and each step's digest",
    [["xt attest board -o board.intoto.json", "for `xt audit --against` on another machine"]],
  ).option("-o, --output <file>", "write it to a file");
  withBuildFlags(command).action(action(attest));
}

async function attest(names: string[], flags: ProjectOptions & BuildOptions & { output?: string }): Promise<void> {
  const [{ provenanceOf }, { reportWriter }] = await Promise.all([
    import("../../project/attest.js"),
    import("../report-file.js"),
  ]);
  const project = await openProject(flags);
  const write = flags.output === undefined ? undefined : reportWriter(flags.output, project.settings.store);
  const statement = await provenanceOf(project, names, flags);
  if (!write) return printJson(statement);
  write(`${JSON.stringify(statement, null, 2)}\n`);
  say(`Wrote the provenance of ${statement.subject.map(({ name }) => name).join(", ")} to ${flags.output}.`);
}
