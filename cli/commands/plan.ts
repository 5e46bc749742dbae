import { formatSeconds, table } from "../../common/format.js";
import { labelOf, platformsOf } from "../../engine/model/graph.js";
import { type Plan, plan as planBuild, previousRecord, type Status } from "../../engine/run/plan.js";
import { kindOf } from "../../recipes/spec.js";
import { chooseRemote, type RemoteOptions } from "../build.js";
import { openProject, type Project, type ProjectOptions } from "../project.js";
import { type Selection, select } from "../selection.js";
import { print, printJson, say } from "../views/output.js";

export interface PlanOptions extends ProjectOptions, RemoteOptions {
  json?: boolean;
}

export async function plan(names: string[], options: PlanOptions): Promise<void> {
  const project = await openProject(options);
  const { goals, graph } = select(project, names);
  const planned = [...(await planFor(project, { goals, graph }, options))];
  if (options.json) {
    const nodes = planned.map(([step, { status, remote }]) => {
      const inputs = [...step.inputs.values()].map(({ id }) => id);
      return { id: step.id, name: step.name, ...platformsOf(step), inputs, status, ...(remote && { remote }) };
    });
    printJson({ roots: Object.fromEntries(goals.map(({ name, step }) => [name, step.id])), nodes });
    return;
  }
  for (const { name, product } of goals) {
    const { spec } = product;
    if (spec)
      print(
        `${name}: ${kindOf(spec)} toolchain on ${spec.host.text} for ${spec.target.text}, GCC ${spec.versions.gcc}, ${spec.libc.name}`,
      );
  }
  const rows = planned.map(([step, { status, remote }]) => {
    if (remote) return [status, labelOf(step), "in the remote cache"];
    const seconds = status === "cached" ? undefined : previousRecord(project.workspace, step)?.seconds;
    return [status, labelOf(step), seconds === undefined ? "" : `last took ${formatSeconds(seconds)}`];
  });
  const number = (wanted: Status) => planned.filter(([, { status }]) => status === wanted).length;
  const hits = planned.filter(([, { remote }]) => remote).length;
  print(table(rows));
  print(
    `${number("build")} to build, ${number("maybe")} more unless their inputs come out as before, ${number("cached")} cached${hits > 0 ? ` (${hits} remotely)` : ""}.`,
  );
}

async function planFor(project: Project, { goals, graph }: Selection, options: PlanOptions): Promise<Plan> {
  const { workspace } = project;
  const wanted = goals.map(({ step }) => step);
  const settings = await chooseRemote(project, options);
  if (!settings) return planBuild(graph, wanted, workspace);
  const [{ Remote }, { planWithRemote }] = await Promise.all([
    import("../../engine/remote/remote.js"),
    import("../../engine/remote/plan.js"),
  ]);
  const remote = await Remote.open(settings, {
    workspace,
    emit: (event) => event.type === "notice" && say(`note: ${event.message}`),
    signal: new AbortController().signal,
  });
  return planWithRemote(graph, wanted, workspace, remote).finally(() => remote.close());
}
