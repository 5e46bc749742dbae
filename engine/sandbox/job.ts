import type { Sha256 } from "../../store/digest.js";
import type { Step } from "../model/graph.js";
import type { Derivation } from "../model/recipe.js";
import type { HostTool } from "../root/system/tools.js";

export type Isolation = "sandbox" | "none";

/** Part of every key. */
export const FIXED_ENVIRONMENT = { LC_ALL: "C", TZ: "UTC0", SOURCE_DATE_EPOCH: "1" } as const;

/** A derivation with everything about it settled: all that its key stands for. */
export interface Job {
  step: Step<Derivation>;
  key: Sha256;
  /** Content addresses by mount name. */
  inputs: ReadonlyMap<string, Sha256>;
  tools: readonly HostTool[];
  isolation: Isolation;
}

/** What a build can see that must not matter. Builds fix it, and audits vary it. */
export interface Surroundings {
  user: string;
  uid: number;
  hostname: string;
  umask: number;
  /** Laid over the build's environment. */
  env: Readonly<Record<string, string>>;
}

export const USUAL_SURROUNDINGS: Surroundings = { user: "xt", uid: 1000, hostname: "xt", umask: 0o022, env: {} };
