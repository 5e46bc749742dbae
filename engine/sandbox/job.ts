import type { Sha256 } from "../../store/digest.js";
import type { Isolation } from "../model/key.js";
import type { Derivation } from "../model/recipe.js";
import type { Step } from "../model/step.js";
import type { BuildRoot, RootContents, Tool } from "../root/build-root.js";

/** A derivation with everything about it settled: all that its key stands for. */
export interface Job {
  step: Step<Derivation>;
  key: Sha256;
  /** Content addresses by mount name. */
  inputs: ReadonlyMap<string, Sha256>;
  root: BuildRoot;
  tools: readonly Tool[];
  /** For a check, those that this machine has. They are not in its key. */
  emulators: readonly Tool[];
  isolation: Isolation;
}

export function rootContentsOf({ tools, emulators, step }: Job): RootContents {
  return { tools, emulators, links: step.recipe.links };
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
