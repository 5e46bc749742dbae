import type { BuildRecord } from "../../store/record.js";
import type { Graph } from "../model/graph.js";
import type { Step } from "../model/step.js";
import { type Plan, plan } from "../run/plan.js";
import type { Workspace } from "../run/workspace.js";
import type { Remote } from "./remote.js";

/** A plan that counts remote cache hits as cached. Each round looks up all the newly known keys in parallel. */
export async function planWithRemote(
  graph: Graph,
  wanted: readonly Step[],
  workspace: Workspace,
  remote: Remote,
): Promise<Plan> {
  const records = new Map<Step, BuildRecord>();
  const asked = new Set<Step>();
  for (;;) {
    const planned = await plan(graph, [], workspace, { records, holds: async () => true });
    const open = [...planned].filter(([step, { status }]) => status === "build" && !asked.has(step));
    if (open.length === 0) return plan(graph, wanted, workspace, { records, holds: remote.holds.bind(remote) });
    await Promise.all(
      open.map(async ([step, { keyed }]) => {
        asked.add(step);
        const record = await remote.find(step, keyed);
        if (record) records.set(step, record);
      }),
    );
  }
}
