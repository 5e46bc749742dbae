import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Digest } from "../../../store/digest.js";
import type { Session } from "../../../store/session.js";
import type { Entry } from "../../../store/tree.js";
import type { HostTool } from "./tools.js";

/** The host's side of a sandbox, as a store object. A build sees these files of the host and no others. */
export interface ToolRoot {
  output: Digest;
  entries: Entry[];
}

const made = new WeakMap<Session, Map<string, Promise<ToolRoot>>>();

export function toolRoot(session: Session, tools: readonly HostTool[]): Promise<ToolRoot> {
  const roots = made.get(session) ?? new Map<string, Promise<ToolRoot>>();
  const name = tools.map((tool) => tool.identity).join();
  const root = roots.get(name) ?? copyTools(session, tools);
  made.set(session, roots.set(name, root));
  return root;
}

async function copyTools(session: Session, tools: readonly HostTool[]): Promise<ToolRoot> {
  const closures = await Promise.all(tools.map((tool) => tool.entries()));
  const entries = [...new Map(closures.flat().map((entry) => [entry.path, entry])).values()];
  // The store's own copy first, so that a system upgrade in the middle of a long run does not end it.
  const { output } = await session.copyIn(entries, (file) => {
    const stored = session.store.sharedFilePath(file);
    return existsSync(stored) ? stored : join("/", file.path);
  });
  return { output, entries };
}
