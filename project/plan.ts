import type { Step } from "../engine/model/step.js";
import type { Plan, Status } from "../engine/run/plan.js";
import { outlookOf, plan as planSteps, previousRecord } from "../engine/run/plan.js";
import { untriedPart } from "./built/built.js";
import { noticesTo } from "./caller.js";
import { carryOn } from "./carry-on.js";
import { type InvalidProduct, problemsByName } from "./config/invalid.js";
import type { PlanDocument } from "./documents.js";
import { Needs } from "./needs.js";
import type { RemoteOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { chooseRemote } from "./remote/choose.js";
import { describeRoots } from "./root/describe.js";
import { fallbackNotice, nativeGlibcNotices } from "./root/notices.js";
import type { Selection } from "./selection.js";
import { productsOf, select } from "./selection.js";
import { nodeOf } from "./steps.js";
import { summaryOf, type ToolchainSummary } from "./summary.js";
import { type Workload, workloads } from "./workload.js";

export interface PlanReport {
  goals: PlannedGoal[];
  /** Each after its inputs. */
  steps: PlannedStep[];
  /** A step that several goals share counts once. */
  total: Workload;
  invalid: readonly InvalidProduct[];
  /** Which build roots the steps use, and why. */
  buildRoots: string | undefined;
}

export interface PlannedGoal {
  name: string;
  step: Step;
  workload: Workload;
  /** Present for a toolchain, or a step of one. */
  toolchain: ToolchainSummary | undefined;
  /** What of that toolchain has never been built and run. */
  untried: string | undefined;
}

interface PlannedStep {
  step: Step;
  status: Status;
  remote: boolean;
  /** What its last build took, where it is not cached. */
  lastSeconds: number | undefined;
  neededBy: string[];
}

/** What `realize` would do. It uses no network, unless there is a remote cache to ask. */
export async function plan(
  opened: LoadedProject,
  names: readonly string[],
  options: RemoteOptions,
): Promise<PlanReport> {
  const { project, selection, planned } = await carryOn(opened, names, async (project) => {
    const selection = select(project, names);
    return { project, selection, planned: await planFor(project, selection, options) };
  });
  const { workspace, caller } = project;
  const { goals, graph, invalid } = selection;
  const fallback = fallbackNotice(project, productsOf(goals));
  if (fallback) caller.tell("note", fallback);
  for (const notice of nativeGlibcNotices(project, productsOf(goals))) caller.tell("note", notice);
  const toolchains = productsOf(goals).flatMap((product) => product.toolchains);
  for (const warning of new Set(toolchains.flatMap(({ warnings }) => warnings))) caller.tell("note", warning);
  const needs = new Needs(goals);
  const pending = graph.steps.filter((step) => planned.get(step)?.status !== "cached");
  const workloadAmong = workloads(workspace, pending);
  return {
    goals: goals.map((goal) => {
      const toolchain = summaryOf(project, goal.product);
      const workload = workloadAmong(needs.stepsOf(goal));
      return { name: goal.name, step: goal.step, workload, toolchain, untried: toolchain && untriedPart(toolchain) };
    }),
    steps: [...planned].map(([step, { status, remote = false }]) => ({
      step,
      status: outlookOf(workspace, step, status),
      remote,
      lastSeconds: status === "cached" ? undefined : previousRecord(workspace, step)?.seconds,
      neededBy: needs.namesOf(step),
    })),
    total: workloadAmong(pending),
    invalid,
    buildRoots: describeRoots(project, selection),
  };
}

/** As `xt plan --json` prints it. */
export function planDocument({ goals, steps, total, invalid }: PlanReport): PlanDocument {
  const untried = goals.flatMap(({ name, untried }) => (untried ? [[name, untried]] : []));
  return {
    roots: Object.fromEntries(goals.map(({ name, step }) => [name, step.id])),
    nodes: steps.map(({ step, status, remote, neededBy }) => ({
      ...nodeOf(step),
      status,
      ...(remote && { remote }),
      neededBy,
    })),
    seconds: total.seconds,
    ...(untried.length > 0 && { untried: Object.fromEntries(untried) }),
    ...(invalid.length > 0 && { invalid: problemsByName(invalid) }),
  };
}

async function planFor(project: LoadedProject, { goals, graph }: Selection, options: RemoteOptions): Promise<Plan> {
  const { workspace, caller } = project;
  const wanted = goals.map(({ step }) => step);
  const settings = await chooseRemote(project, options);
  if (!settings) return planSteps(graph, wanted, workspace);
  const [{ Remote }, { planWithRemote }] = await Promise.all([
    import("../engine/remote/remote.js"),
    import("../engine/remote/plan.js"),
  ]);
  return caller.cancellable(async (signal) => {
    const remote = await Remote.open(settings, { workspace, emit: noticesTo(caller), signal });
    return planWithRemote(graph, wanted, workspace, remote).finally(() => remote.close());
  });
}
