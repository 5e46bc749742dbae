import type { Command } from "commander";
import { lastTook, table } from "../../common/format.js";
import type { ProjectOptions, RemoteOptions } from "../../project/options.js";
import type { PlannedGoal } from "../../project/plan.js";
import { labelOf } from "../../project/steps.js";
import { openProject } from "../caller.js";
import { action, define } from "../define.js";
import { withSourceFlags } from "../flags.js";
import { print, printJson } from "../views/output.js";
import { describeToolchain } from "../views/toolchain.js";
import { describeNeeds, describeTotal, workloadCells } from "../views/workload.js";

export function declare(program: Command): void {
  const command = define(program, "plan [names...]", "show what realize would build, using no network", [
    ["xt plan", "each step and its status"],
    ["xt plan 'arm*'", "every toolchain whose name starts with arm"],
    ["xt plan board --json", "one toolchain's graph, for a program to read"],
  ]).option("--json", "print the graph as one JSON document");
  withSourceFlags(command).action(action(plan));
}

interface Flags extends ProjectOptions, RemoteOptions {
  json?: boolean;
}

async function plan(names: string[], flags: Flags): Promise<void> {
  const { plan, planDocument } = await import("../../project/plan.js");
  const report = await plan(await openProject(flags), names, flags);
  if (flags.json) return printJson(planDocument(report));
  const { goals, steps, total, buildRoots } = report;
  const describe = ({ name, workload, toolchain }: PlannedGoal) => [
    `${name}:`,
    ...workloadCells(workload, "up to date"),
    toolchain ? describeToolchain(toolchain) : "",
  ];
  print(table(goals.map(describe)));
  print(describeTotal(total));
  if (buildRoots !== undefined) print(`Build root: ${buildRoots}.`);
  const untried = new Set(goals.flatMap((goal) => goal.untried ?? []));
  if (untried.size > 0) print(`xt's own tests have never built and run ${[...untried].join(", or ")}.`);
  const rows = steps.map(({ step, status, remote, lastSeconds, neededBy }) => [
    status,
    labelOf(step),
    remote ? "in the remote cache" : lastTook(lastSeconds),
    goals.length > 1 ? describeNeeds(neededBy, goals) : "",
  ]);
  const number = (wanted: string) => steps.filter(({ status }) => status === wanted).length;
  const hits = steps.filter(({ remote }) => remote).length;
  print(`\n${table(rows)}`);
  print(
    `${number("build")} to build, ${number("maybe")} more unless their inputs come out as before, ${number("cached")} cached${hits > 0 ? ` (${hits} remotely)` : ""}.`,
  );
}
