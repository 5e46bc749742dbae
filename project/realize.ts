import { LastRun } from "./last-run.js";
import type { BuildOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { mayUseRemote } from "./remote/choose.js";
import type { RealizeReport } from "./report.js";
/** Builds and links the named goals. If nothing has changed since the last run, it makes no graph. */
export async function realize(
  project: LoadedProject,
  names: readonly string[],
  options: BuildOptions,
): Promise<RealizeReport> {
  const last = mayUseRemote(project, options) || options.recheck ? undefined : new LastRun(project, names);
  const known = await last?.recall();
  if (known) return known;
  const [{ build, reportOf, requestFor }, { select }] = await Promise.all([
    import("./build.js"),
    import("./selection.js"),
  ]);
  const selection = select(project, names);
  const outcome = await build(project, requestFor(selection), options);
  const report = reportOf(selection.goals, outcome);
  if (report.failed.length === 0) await last?.remember(selection.graph, outcome, report);
  return report;
}
