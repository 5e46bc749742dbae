import { dirname, join } from "node:path";
import { keyOfExplanation } from "../engine/model/key.js";
// What can be done to a store without a config.
import { collectGarbage, type GcPolicy, type GcReport } from "../store/gc.js";
import { measure, type Usage } from "../store/usage.js";
import { type Damage, repairStore, type Verification, verifyStore } from "../store/verify.js";
import type { Caller } from "./caller.js";
import { storeNotices } from "./caller.js";
import { seedObjects } from "./seed/objects.js";
import type { Settings } from "./settings.js";
import { openStore } from "./settings.js";

export type { GcPolicy, GcReport } from "../store/gc.js";
export { NO_RECORD, type Usage } from "../store/usage.js";
export type { Damage } from "../store/verify.js";

export function collect(settings: Settings, policy: GcPolicy, caller: Caller): Promise<GcReport> {
  const store = openStore(settings);
  const linkDirectories = nearbyLinkDirectories(settings.cwd);
  return caller.cancellable((signal) =>
    collectGarbage(store, policy, { ...storeNotices(caller), signal, linkDirectories, unrecorded: seedObjects() }),
  );
}

export function usageOf(settings: Settings): Usage {
  return measure(openStore(settings), nearbyLinkDirectories(settings.cwd), seedObjects());
}

export interface VerifyReport {
  found: Verification;
  /** The damage that is still in the store, each with the reason if it could not be removed. */
  remaining: ReadonlyMap<Damage, string | undefined>;
}

export async function verify(settings: Settings, repair: boolean, caller: Caller): Promise<VerifyReport> {
  const store = openStore(settings);
  const found = await verifyStore(store, ({ explanation }) => keyOfExplanation(explanation), seedObjects());
  const { damaged } = found;
  if (!repair || damaged.length === 0) return { found, remaining: new Map(damaged.map((it) => [it, undefined])) };
  const drop = (signal: AbortSignal) => repairStore(store, damaged, { ...storeNotices(caller), signal });
  return { found, remaining: await caller.cancellable(drop) };
}

/** The `xt-out` directories of any projects that contain `path`. */
function nearbyLinkDirectories(path: string): string[] {
  return [join(path, "xt-out"), ...(path === "/" ? [] : nearbyLinkDirectories(dirname(path)))];
}
