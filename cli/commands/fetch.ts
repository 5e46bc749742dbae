import { count, formatBytes } from "../../common/format.js";
import { Graph } from "../../engine/model/graph.js";
import { isBuildStep } from "../../engine/run/workspace.js";
import { build, type RemoteOptions, requireUploaded } from "../build.js";
import { openProject, type ProjectOptions } from "../project.js";
import { select } from "../selection.js";
import { interruptibly } from "../signals.js";
import { print } from "../views/output.js";
import { openProgress } from "../views/progress.js";

export async function fetch(names: string[], options: ProjectOptions & RemoteOptions): Promise<void> {
  const project = await openProject(options);
  const whole = select(project, names);
  const graph = new Graph(whole.graph.steps.filter((step) => !isBuildStep(step)).map(({ recipe }) => recipe));
  const goals = whole.goals.flatMap((goal) =>
    whole.graph
      .closure([goal.step, ...goal.checks])
      .filter((step) => !isBuildStep(step))
      .map(({ recipe }) => ({ ...goal, step: graph.stepOf(recipe), checks: [] })),
  );
  const outcome = await interruptibly((signal) =>
    build(
      project,
      { goals, graph },
      { ...options, keepGoing: true },
      { signal, link: false, openProgress: () => openProgress(project.workspace) },
    ),
  );
  const { records, built, failed } = outcome;
  const bytes = [...records.values()].reduce((sum, record) => sum + record.bytes, 0);
  print(
    `The store has ${records.size} of ${count(graph.steps.length, "source")} (${formatBytes(bytes)}). ${built.length} fetched just now.`,
  );
  requireUploaded(outcome, options);
  if (failed.length > 0) process.exitCode = 1;
}
