import { count, formatBytes } from "../common/format.js";
import type { Remote } from "../engine/remote/remote.js";
import type { Emit } from "../engine/run/events.js";

export function summarize({ totals: { hits, down, up } }: Remote, emit: Emit): void {
  if (hits + down + up === 0) return;
  const message = `remote: ${count(hits, "hit")}, ${formatBytes(down)} downloaded, ${formatBytes(up)} uploaded.`;
  emit({ type: "notice", message });
}
