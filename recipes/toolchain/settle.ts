import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { substitute } from "../../engine/model/substitute.js";
import { inPinnedRoot } from "../platform/in-root.js";
import type { BuildMachine } from "../platform/machine.js";

/**
 * Gives every step under some of xt's own what they all share: the build root, and a shell in which a pipe fails if
 * any part of it does. `prepare` may change a step before it goes into the pinned root.
 */
export function settle(
  steps: readonly Derivation[],
  { pinned }: BuildMachine,
  prepare: (step: Derivation) => Derivation = (step) => step,
): Derivation[] {
  const adapt = (step: Derivation): Derivation => {
    const strict: Derivation = { ...(pinned ? prepare(step) : step), isBuiltIn: true };
    const script = sh`set -o pipefail; ${strict.script}`;
    return pinned ? inPinnedRoot({ ...strict, script }) : { ...strict, script };
  };
  const noDescription = (): never => {
    throw new Error("A toolchain's own step holds a description.");
  };
  return substitute(steps, noDescription, adapt).map(({ output }) => output);
}
