import type { PinnedRoot } from "../../engine/model/root.js";
import x86_64 from "./seeds/x86_64.json";

/** Written by scripts/pin-seed.js. JSON cannot say that a string is a hash or a format, so a test holds them to it. */
const SEEDS: Readonly<Record<string, unknown>> = { x86_64 };

/** The build root that this release pins for a CPU, as `uname -m` names it, or undefined if it has none. */
export function pinnedRoot(cpu: string): PinnedRoot | undefined {
  return Object.hasOwn(SEEDS, cpu) ? (SEEDS[cpu] as PinnedRoot) : undefined;
}
