import type { Step } from "../../engine/graph.js";
import { isBuildStep } from "../../engine/workspace.js";
import { type BuildContext, type BuildOptions, type BuildOutcome, build, linkOf } from "../build.js";
import { shortPath } from "../config/load.js";
import { openProject, type Project, type ProjectOptions } from "../project.js";
import { type Selection, select } from "../selection.js";
import { interruptibly } from "../signals.js";
import { count, formatSeconds } from "../views/format.js";
import { print, printJson, say } from "../views/output.js";
import type { Progress } from "../views/plain.js";
import type { Profile } from "../views/profile.js";
import { openProgress } from "../views/progress.js";

export interface RealizeOptions extends ProjectOptions, BuildOptions {
  json?: boolean;
  /** Where to write a trace of the build. */
  profile?: string;
  watch?: boolean;
}

export async function realize(names: string[], options: RealizeOptions): Promise<void> {
  if (options.profile !== undefined) (await import("../views/profile-trace.js")).requireWritable(options.profile);
  if (options.watch) return (await import("../watch/watch.js")).watch(names, options);
  const project = await openProject(options);
  const selection = select(project, names);
  const outcome = await interruptibly((signal) =>
    buildAndReport(project, selection, options, { signal, openProgress: () => openProgress(project.workspace) }),
  );
  if (outcome.failed.length > 0) process.exitCode = 1;
}

/** Builds, and says how that went unless it was stopped. The trace is written either way. */
export async function buildAndReport(
  project: Project,
  selection: Selection,
  options: RealizeOptions,
  context: BuildContext,
): Promise<BuildOutcome> {
  const started = performance.now();
  let profile: Profile | undefined;
  const openProfiled = async (): Promise<Progress> => {
    const [{ Profile }, progress] = await Promise.all([import("../views/profile.js"), context.openProgress()]);
    profile = new Profile();
    return profile.observe(progress);
  };
  try {
    const outcome = await build(project, selection, options, { ...context, openProgress: openProfiled });
    if (context.signal.aborted) return outcome;
    const built = outcome.built.filter(isBuildStep).length;
    if (outcome.failed.length > 0) {
      say(`${count(outcome.failed.length, "step")} failed: ${namesOf(outcome.failed).join(", ")}.`);
    } else if (built > 0) {
      const seconds = formatSeconds((performance.now() - started) / 1000);
      for (const line of profile?.summary() ?? []) say(line);
      say(`Built ${count(built, "step")} in ${seconds}, and reused ${outcome.cached.filter(isBuildStep).length}.`);
    } else if (!options.json) {
      say(profile ? "Nothing had to be built." : "Everything is up to date.");
    }
    if (options.json) printDocument(project, outcome);
    else printLinks(project, outcome);
    return outcome;
  } finally {
    if (options.profile !== undefined) (await import("../views/profile-trace.js")).writeTrace(options.profile, profile);
  }
}

function namesOf(steps: Step[]): string[] {
  return steps.map(({ name }) => name);
}

function printDocument({ workspace }: Project, { results, built, cached, failed }: BuildOutcome): void {
  const entries = [...results].map(([{ name }, { output }]) => [
    name,
    { path: workspace.store.objectPath(output.hash), digest: output.hash },
  ]);
  printJson({
    results: Object.fromEntries(entries),
    built: namesOf(built.filter(isBuildStep)),
    cached: namesOf(cached.filter(isBuildStep)),
    failed: namesOf(failed),
  });
}

function printLinks(project: Project, { results, records }: BuildOutcome): void {
  for (const goal of results.keys()) {
    const notices = goal.checks.flatMap((check) => records.get(check)?.notices ?? []);
    print(`${goal.name}: ${shortPath(linkOf(project, goal))}${notices.length > 0 ? ` (${notices.join("; ")})` : ""}`);
  }
}
