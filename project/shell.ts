import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { UsageError, unlessMissing, XtError } from "../common/errors.js";
import type { Derivation } from "../engine/model/recipe.js";
import type { Step } from "../engine/model/step.js";
import { isBuildStep } from "../engine/model/step.js";
import { PROGRAM_DIRECTORY } from "../engine/root/build-root.js";
import { defaultJobs } from "../engine/run/jobserver.js";
import { prepareLocalRun } from "../engine/run/local-run.js";
import { discardWorkArea } from "../engine/sandbox/discard.js";
import { KeptFailures } from "../engine/sandbox/failures.js";
import { isolationOf } from "../engine/sandbox/isolation.js";
import { USUAL_SURROUNDINGS } from "../engine/sandbox/job.js";
import { launchOf, prepareWorkArea, type WorkArea } from "../engine/sandbox/work-area.js";
import type { BuildRecord } from "../store/record.js";
import { Session } from "../store/session.js";
import { noticesTo, storeNotices } from "./caller.js";
import { requirePrerequisites } from "./doctor/prerequisites.js";
import type { BuildOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { pinOutputs, readySteps } from "./ready.js";
import type { Goal } from "./selection.js";
import { selectOne } from "./selection.js";
import { stepPlaces } from "./step-places.js";

export interface ShellOptions extends BuildOptions {
  /** Starts in an empty build directory, even if a failed one is kept. */
  fresh?: boolean;
  /** The user's TERM, if there is a terminal. */
  terminal?: string | undefined;
}

/** A step's sandbox, ready to be entered. */
export interface StepShell {
  step: Step;
  /** The path of the sandbox's top directory, as seen from inside. */
  root: string;
  /** The kept directory of the failed build, if the shell enters one. */
  kept: string | undefined;
  /** How to start the shell, or the command. */
  launch: ReturnType<typeof launchOf>;
}

const TERMINFO_DIRECTORIES = ["/etc/terminfo", "/lib/terminfo", "/usr/share/terminfo"];

/** Sets up a step's sandbox for `use` to enter, with a shell or else with `command`. Nothing done in it is stored. */
export async function withShell<T>(
  project: LoadedProject,
  name: string,
  command: string[],
  options: ShellOptions,
  use: (shell: StepShell) => Promise<T>,
): Promise<T> {
  const { workspace, caller } = project;
  const goal = selectOne(project, name);
  const { store } = workspace;
  const placeOf = stepPlaces(project);
  const failedBuildOf = (step: Step) => {
    const kept = new KeptFailures(store, step, placeOf).find();
    return kept && unlessMissing(() => realpathSync(kept));
  };
  const step = chooseStep(goal, (candidate) => isBuildStep(candidate) && failedBuildOf(candidate) !== undefined);
  requirePrerequisites(workspace.store.system, [step]);
  const inputs = await readySteps(project, [goal], [...step.inputs.values()], options);
  const job = await workspace.keys.jobFor(step, (input) => inputs.get(input) as BuildRecord);
  if (!job) throw new XtError(`A program that ${step.name} needs is not installed. Run \`xt doctor\`.`);
  const reuse = options.fresh ? undefined : failedBuildOf(step);
  const session = await Session.open(store, storeNotices(caller));
  let area: WorkArea | undefined;
  try {
    await pinOutputs(session, inputs.values());
    const { mechanism, reason } = workspace.sandboxes.for(job.root.kind);
    // Its inputs may have come from workers, but a shell in the system's root needs no sandbox.
    const here = job.root.kind === "system" ? { ...job, isolation: isolationOf(mechanism) } : job;
    const emit = noticesTo(caller);
    const local = await caller.cancellable((signal) => prepareLocalRun(here, workspace, { session, emit, signal }));
    area = await prepareWorkArea(session, here, {
      ...local,
      surroundings: USUAL_SURROUNDINGS,
      ...(reuse && { reuse }),
    });
    if (mechanism === "none") caller.tell("note", `this shell has no sandbox, because ${reason}.`);
    return await use({ step, root: area.root, kept: reuse, launch: launchFor(area, step, command, options) });
  } finally {
    if (area && reuse === undefined) await discardWorkArea(session.store.system, area.directory);
    session.close();
  }
}

/** A name without `:STEP` means its failed step, if it has one. */
function chooseStep(goal: Goal, hasFailed: (step: Step) => boolean): Step<Derivation> {
  const step = (goal.name === goal.product.name && goal.graph.steps.find(hasFailed)) || goal.step;
  if (isBuildStep(step)) return step;
  const users = `\`xt plan ${goal.product.name}\` lists the others.`;
  throw new UsageError(`${step.name} only brings files in, so it has no sandbox. Name a step with a script: ${users}`);
}

function launchFor(area: WorkArea, step: Step, command: string[], options: ShellOptions): StepShell["launch"] {
  const { jobs = defaultJobs() } = options;
  // Relative to the build directory, since `env` would take a path that has "=" in it for a variable.
  const bash = `../${PROGRAM_DIRECTORY}/bash`;
  const terminal = terminalSettings(area, options.terminal);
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
  return launchOf(area, inside, {
    ...terminal,
    env: { ...terminal.env, MAKEFLAGS: `-j${jobs}` },
  });
}

/** Line editing needs the terminal's terminfo entry, which the sandbox lacks. */
function terminalSettings(
  { mechanism }: WorkArea,
  TERM: string | undefined,
): { mounts: string[]; env: Record<string, string> } {
  if (!TERM) return { mounts: [], env: {} };
  const directory = TERMINFO_DIRECTORIES.find((path) => existsSync(join(path, TERM.charAt(0), TERM)));
  if (directory === undefined || mechanism !== "bubblewrap") return { mounts: [], env: { TERM } };
  return { mounts: ["--ro-bind", directory, "/dev/terminfo"], env: { TERM, TERMINFO: "/dev/terminfo" } };
}
