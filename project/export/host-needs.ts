import { isForeign } from "../../recipes/std/platform.js";
import type { LoadedProject } from "../project.js";
import { type Goal, specOf } from "../selection.js";

/** All that a toolchain's programs need of the machine that they run on. */
export interface HostNeeds {
  /** The oldest release that serves. */
  glibc: string;
}

/** Undefined unless the toolchain's check holds it to this: a `bootstrap` compiler needs the C library that it made. */
export function hostNeedsOf({ root }: LoadedProject, goal: Goal): HostNeeds | undefined {
  const spec = specOf(goal);
  if (!spec || !goal.product.isPinned || spec.options.bootstrap) return undefined;
  return isForeign({ tuple: spec.host, build: spec.build }) ? undefined : { glibc: root.seed.glibc };
}
