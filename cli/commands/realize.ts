import type { Step } from "../../engine/graph.js";
import { isBuildStep } from "../../engine/workspace.js";
import { type BuildOptions, type BuildOutcome, build, linkOf } from "../build.js";
import { shortPath } from "../config/load.js";
import { openProject, type Project, type ProjectOptions } from "../project.js";
import { select } from "../selection.js";
import { interruptibly } from "../signals.js";
import { count, formatSeconds } from "../views/format.js";
import { print, printJson, say } from "../views/output.js";
import { openProgress } from "../views/progress.js";

export interface RealizeOptions extends ProjectOptions, BuildOptions {
  json?: boolean;
}

export async function realize(names: string[], options: RealizeOptions): Promise<void> {
  const project = await openProject(options);
  const selection = select(project, names);
  const outcome = await interruptibly((signal) =>
    build(project, selection, options, { signal, openProgress: () => openProgress(project.workspace) }),
  );
  report(project, outcome, options);
  if (outcome.failed.length > 0) process.exitCode = 1;
}

function report(project: Project, outcome: BuildOutcome, { json }: RealizeOptions): void {
  const namesOf = (steps: Step[]) => steps.map(({ name }) => name);
  const built = namesOf(outcome.built.filter(isBuildStep));
  const cached = namesOf(outcome.cached.filter(isBuildStep));
  const failed = namesOf(outcome.failed);
  const results = [...outcome.results];
  if (failed.length > 0) say(`${count(failed.length, "step")} failed: ${failed.join(", ")}.`);
  else if (built.length > 0)
    say(`Built ${count(built.length, "step")} in ${formatSeconds(process.uptime())}, and reused ${cached.length}.`);
  else if (!json) say("Everything is up to date.");
  if (json) {
    const { store } = project.workspace;
    const entries = results.map(([{ name }, { output }]) => [
      name,
      { path: store.objectPath(output.hash), digest: output.hash },
    ]);
    printJson({ results: Object.fromEntries(entries), built, cached, failed });
    return;
  }
  for (const [goal] of results) {
    const notices = goal.checks.flatMap((check) => outcome.records.get(check)?.notices ?? []);
    print(`${goal.name}: ${shortPath(linkOf(project, goal))}${notices.length > 0 ? ` (${notices.join("; ")})` : ""}`);
  }
}
