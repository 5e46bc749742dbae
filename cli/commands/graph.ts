import type { BuildOptions } from "../build.js";
import type { ProjectOptions } from "../project.js";
import { interruptibly, UNTIL_HANG_UP } from "../signals.js";
import { describeFailure } from "../views/failure.js";
import { toDot, toJson, toMermaid, toText } from "../views/graph/export.js";
import { runViewer } from "../views/graph/run.js";
import { surveyProject, Workbench } from "../views/graph/workbench.js";
import { print, printJson, say } from "../views/output.js";
import { canRedraw, isInCi } from "../views/progress.js";

export interface GraphOptions extends ProjectOptions, BuildOptions {
  format?: "text" | "dot" | "mermaid" | "json";
}

export async function graph(names: string[], options: GraphOptions): Promise<void> {
  const survey = await surveyProject(names, options);
  const isInteractive = process.stdin.isTTY && canRedraw(process.stdout) && !isInCi();
  switch (options.format ?? (isInteractive ? "viewer" : "text")) {
    case "json":
      return printJson(toJson(survey));
    case "dot":
      return print(toDot(survey));
    case "mermaid":
      return print(toMermaid(survey));
    case "text":
      return print(toText(survey, process.stdout.columns || Number.POSITIVE_INFINITY));
    default:
      return view(new Workbench(survey, names, options));
  }
}

/** The viewer's screen goes when it ends, so what failed in its last build is said again. */
async function view(workbench: Workbench): Promise<void> {
  await interruptibly((signal) => runViewer(workbench, signal), UNTIL_HANG_UP);
  for (const step of workbench.survey.selection.graph.steps) {
    const failure = workbench.failures.get(step.id);
    if (!failure || workbench.survey.conditionOf(step) === "cached") continue;
    say(describeFailure(step, failure));
    process.exitCode = 1;
  }
}
