import type { BuildOptions } from "../build.js";
import { LastAnswer } from "../last-answer.js";
import { mayUseRemote, openProject, type ProjectOptions } from "../project.js";
import { printAnswer, UP_TO_DATE } from "../views/answer.js";
import { say } from "../views/output.js";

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
  const last = mayUseRemote(project, options) ? undefined : new LastAnswer(project, names);
  const known = options.profile === undefined ? await last?.recall() : undefined;
  if (known) {
    if (!options.json) say(UP_TO_DATE);
    return printAnswer(project, known, options.json);
  }

  const [{ answerOf, buildAndReport }, { select }, { interruptibly }, { openProgress }] = await Promise.all([
    import("../report.js"),
    import("../selection.js"),
    import("../signals.js"),
    import("../views/progress.js"),
  ]);
  const selection = select(project, names);
  const outcome = await interruptibly((signal) =>
    buildAndReport(project, selection, options, { signal, openProgress: () => openProgress(project.workspace) }),
  );
  if (outcome.failed.length > 0) process.exitCode = 1;
  else await last?.remember(selection.graph, outcome, answerOf(outcome));
}
