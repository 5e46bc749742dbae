import { type Command, Option } from "commander";
import { formatProgress } from "../../common/format.js";
import type { AuditOptions } from "../../project/audit.js";
import type { ProjectOptions } from "../../project/options.js";
import { labelOf } from "../../project/steps.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { maxSilentFlag, repeated, timeoutFlag, withBuildFlags } from "../flags.js";
import { print, printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "audit [names...]",
    "build each step again in other surroundings, and compare the outputs",
    [
      ["xt audit board", "every step of one toolchain"],
      ["xt audit board --only libc --html audit.html", "one step, with a page to pass on"],
      ["xt audit --against board.intoto.json", "compare with someone else's build"],
    ],
  )
    .option("--only <step>", "audit just the steps of this name (may be repeated)", repeated)
    .addOption(
      new Option("--against <file>", "compare with provenance from `xt attest`, instead of rebuilding").conflicts([
        "only",
        "html",
        "restart",
      ]),
    )
    .option("--restart", "do not resume an interrupted audit")
    .addOption(timeoutFlag())
    .addOption(maxSilentFlag())
    .option("--json", "print the report as one JSON document")
    .option("--html <file>", "also write the report as a web page");
  withBuildFlags(command).action(action(audit));
}

interface Flags extends ProjectOptions, AuditOptions {
  against?: string;
  json?: boolean;
  html?: string;
}

async function audit(names: string[], flags: Flags): Promise<void> {
  const ok = await (flags.against === undefined ? rebuild(names, flags) : compare(names, flags.against, flags));
  if (!ok) process.exitCode = 1;
}

async function rebuild(names: string[], flags: Flags): Promise<boolean> {
  const [{ audit }, { describeAudit, verdictOf }, { auditPage }, { reportWriter }] = await Promise.all([
    import("../../project/audit.js"),
    import("../views/audit-text.js"),
    import("../views/audit-html.js"),
    import("../report-file.js"),
  ]);
  const project = await openProject(flags);
  const writePage = flags.html === undefined ? undefined : reportWriter(flags.html, project.settings.store);
  let [done, total] = [0, 0];
  const line = (text: string) => say(`${formatProgress(done, total)} ${text}`);
  const report = await audit(project, names, flags, {
    onPlan(steps) {
      total = steps;
    },
    onStart: (step) => line(`rebuilding ${labelOf(step)}`),
    onFinish(result) {
      done++;
      line(`${result.label}: ${verdictOf(result)}`);
    },
  });
  if (flags.json) printJson(report);
  else print(describeAudit(report));
  writePage?.(auditPage(report));
  return report.ok;
}

async function compare(names: string[], file: string, flags: Flags): Promise<boolean> {
  const [{ compareWith }, { describeComparison }] = await Promise.all([
    import("../../project/audit.js"),
    import("../views/audit-text.js"),
  ]);
  const results = await compareWith(await openProject(flags), names, file, flags);
  const ok = results.every(({ identical }) => identical);
  if (flags.json) printJson({ ok, results });
  else print(results.map((result) => describeComparison(result, file)).join("\n"));
  return ok;
}
