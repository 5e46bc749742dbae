import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { UsageError, unlessMissing, XtError } from "../../common/errors.js";
import { labelOf, type Step } from "../../engine/model/graph.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { PROGRAM_DIRECTORY } from "../../engine/root/system/tools.js";
import { defaultJobs } from "../../engine/run/jobserver.js";
import { isBuildStep } from "../../engine/run/workspace.js";
import { compilerCacheFor } from "../../engine/sandbox/compiler-cache.js";
import { discardWorkArea } from "../../engine/sandbox/discard.js";
import { KeptFailures } from "../../engine/sandbox/failures.js";
import { USUAL_SURROUNDINGS } from "../../engine/sandbox/job.js";
import { launchOf, prepareWorkArea, type WorkArea } from "../../engine/sandbox/work-area.js";
import type { BuildRecord } from "../../store/record.js";
import { Session } from "../../store/session.js";
import { requireWholeCommand, runInForeground } from "../foreground.js";
import { requirePrerequisites } from "../prerequisites.js";
import { openSubject, pinOutputs, realizeSteps, type Subject, type UseOptions } from "../result.js";
import { stepPlaces } from "../step-places.js";
import { say } from "../views/output.js";

export interface ShellOptions extends UseOptions {
  fresh?: boolean;
}

const TERMINFO_DIRECTORIES = ["/etc/terminfo", "/lib/terminfo", "/usr/share/terminfo"];

export async function shell(name: string, command: string[], options: ShellOptions): Promise<void> {
  requireWholeCommand(command);
  const subject = await openSubject(name, options);
  const { workspace } = subject.project;
  const { store } = workspace;
  const placeOf = stepPlaces(subject.project);
  const failedBuildOf = (step: Step) => {
    const kept = new KeptFailures(store, step, placeOf).find();
    return kept && unlessMissing(() => realpathSync(kept));
  };
  const step = chooseStep(subject, (candidate) => isBuildStep(candidate) && failedBuildOf(candidate) !== undefined);
  requirePrerequisites([step]);
  const inputs = await realizeSteps(subject, [...step.inputs.values()]);
  const job = await workspace.jobFor(step, (input) => inputs.get(input) as BuildRecord);
  if (!job) throw new XtError(`A program that ${step.name} needs is not installed. Run \`xt doctor\`.`);
  const reuse = options.fresh ? undefined : failedBuildOf(step);
  const session = await Session.open(store);
  let area: WorkArea | undefined;
  try {
    await pinOutputs(session, inputs.values());
    const cache = await compilerCacheFor(job, store, workspace.tools);
    area = await prepareWorkArea(session, job, { surroundings: USUAL_SURROUNDINGS, cache, ...(reuse && { reuse }) });
    if (workspace.sandbox.reason) say(`note: this shell has no sandbox, because ${workspace.sandbox.reason}.`);
    if (command.length === 0) greet(step, area, reuse);
    process.exitCode = await enter(area, step, command, options.jobs ?? defaultJobs());
  } finally {
    if (area && reuse === undefined) await discardWorkArea(area.directory);
    session.close();
  }
}

/** A name alone means the step of it that failed, if one did. */
function chooseStep({ selection, goal }: Subject, hasFailed: (step: Step) => boolean): Step<Derivation> {
  const step = (goal.name === goal.product.name && selection.graph.steps.find(hasFailed)) || goal.step;
  if (isBuildStep(step)) return step;
  const users = `\`xt plan ${goal.product.name}\` lists the others.`;
  throw new UsageError(`${step.name} only brings files in, so it has no sandbox. Name a step with a script: ${users}`);
}

function greet(step: Step, { root }: WorkArea, kept: string | undefined): void {
  const place =
    kept === undefined
      ? "in an empty build directory, which goes when you leave"
      : `in the directory of its failed build, ${join(kept, "build")}`;
  say(`A shell for ${labelOf(step)}, ${place}.`);
  say(`Inputs are in ${root}/in, and \`bash -eu ${root}/script\` runs the step. Nothing done here is stored.`);
}

function enter(area: WorkArea, step: Step, command: string[], jobs: number): Promise<number> {
  // Relative to the build directory, since `env` would take a path that has "=" in it for a variable.
  const bash = `../${PROGRAM_DIRECTORY}/bash`;
  const terminal = terminalSettings(area);
  // bash drops PS1 from its environment unless it is interactive, so it is set on the way in.
  const start =
    command.length > 0 ? 'exec "$@"' : `PS1='[${step.name}] \\w \\$ ' HISTFILE= exec "$0" --noprofile --norc`;
  const inside = [
    bash,
    "--norc",
    "-c",
    `umask ${USUAL_SURROUNDINGS.umask.toString(8)}; ${start}`,
    `${area.root}/${PROGRAM_DIRECTORY}/bash`,
    ...command,
  ];
  const { words, ...options } = launchOf(area, inside, {
    ...terminal,
    env: { ...terminal.env, MAKEFLAGS: `-j${jobs}` },
  });
  return runInForeground(words, options);
}

/** Line editing needs the terminal's description, which no build has. */
function terminalSettings({ launcher }: WorkArea): { mounts: string[]; env: Record<string, string> } {
  const { TERM } = process.env;
  if (!TERM || !process.stdin.isTTY) return { mounts: [], env: {} };
  const directory = TERMINFO_DIRECTORIES.find((path) => existsSync(join(path, TERM.charAt(0), TERM)));
  if (directory === undefined || launcher.length === 0) return { mounts: [], env: { TERM } };
  return { mounts: ["--ro-bind", directory, "/dev/terminfo"], env: { TERM, TERMINFO: "/dev/terminfo" } };
}
