import { labelOf, platformsOf } from "../../engine/graph.js";
import { plan as planBuild, previousRecord, type Status } from "../../engine/plan.js";
import { kindOf } from "../../recipes/spec.js";
import { openProject, type ProjectOptions } from "../project.js";
import { select } from "../selection.js";
import { formatSeconds, table } from "../views/format.js";
import { print, printJson } from "../views/output.js";

export interface PlanOptions extends ProjectOptions {
  json?: boolean;
}

export async function plan(names: string[], options: PlanOptions): Promise<void> {
  const project = await openProject(options);
  const { goals, graph } = select(project, names);
  const wanted = goals.map(({ step }) => step);
  const planned = [...(await planBuild(graph, wanted, project.workspace))];
  if (options.json) {
    const nodes = planned.map(([step, { status }]) => {
      const inputs = [...step.inputs.values()].map(({ id }) => id);
      return { id: step.id, name: step.name, ...platformsOf(step), inputs, status };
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
  const rows = planned.map(([step, { status }]) => {
    const seconds = status === "cached" ? undefined : previousRecord(project.workspace, step)?.seconds;
    return [status, labelOf(step), seconds === undefined ? "" : `last took ${formatSeconds(seconds)}`];
  });
  const number = (wanted: Status) => planned.filter(([, { status }]) => status === wanted).length;
  print(table(rows));
  print(
    `${number("build")} to build, ${number("maybe")} more unless their inputs come out as before, ${number("cached")} cached.`,
  );
}
