import { type Command, Option } from "commander";
import type { BuildOptions, ProjectOptions } from "../../project/options.js";
import { action, define } from "../define.js";
import { withBuildFlags } from "../flags.js";
import { interruptibly, UNTIL_HANG_UP } from "../signals.js";
import { describeFailure } from "../views/failure.js";
import type { Workbench } from "../views/graph/workbench.js";
import { print, printJson, say } from "../views/output.js";

export function declare(program: Command): void {
  const command = define(
    program,
    "graph [names...]",
    "explore the build graph full screen and build from it, or export it",
    [
      ["xt graph", "every step and edge; ? lists the keys"],
      ["xt graph board", "one toolchain"],
      ["xt graph --format dot | dot -Tsvg > graph.svg", "a picture, drawn by Graphviz"],
    ],
  )
    .addOption(
      new Option("--format <format>", "print the graph instead (default without a terminal: text)").choices([
        "text",
        "dot",
        "mermaid",
        "json",
      ]),
    )
    .option("-k, --keep-going", "after a failure, build whatever does not depend on it");
  withBuildFlags(command).action(action(graph));
}

interface Flags extends ProjectOptions, BuildOptions {
  format?: "text" | "dot" | "mermaid" | "json";
}

async function graph(names: string[], flags: Flags): Promise<void> {
  const [{ surveyProject, Workbench }, { toDot, toJson, toMermaid, toText }, { canRedraw, isInCi }] = await Promise.all(
    [import("../views/graph/workbench.js"), import("../views/graph/export.js"), import("../views/progress.js")],
  );
  const survey = await surveyProject(names, flags);
  const isInteractive = process.stdin.isTTY && canRedraw(process.stdout) && !isInCi();
  switch (flags.format ?? (isInteractive ? "viewer" : "text")) {
    case "json":
      return printJson(toJson(survey));
    case "dot":
      return print(toDot(survey));
    case "mermaid":
      return print(toMermaid(survey));
    case "text":
      return print(toText(survey, process.stdout.columns || Number.POSITIVE_INFINITY));
    default:
      return view(new Workbench(survey, names, flags));
  }
}

/** The viewer's screen goes when it ends, so what failed in its last build is said again. */
async function view(workbench: Workbench): Promise<void> {
  const { runViewer } = await import("../views/graph/run.js");
  await interruptibly((signal) => runViewer(workbench, signal), UNTIL_HANG_UP);
  for (const step of workbench.survey.selection.graph.steps) {
    const failure = workbench.failures.get(step.id);
    if (!failure || workbench.survey.conditionOf(step) === "cached") continue;
    say(describeFailure(step, failure));
    process.exitCode = 1;
  }
}
