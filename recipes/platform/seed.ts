import type { Seed } from "../../engine/model/root.js";
import x86_64_1 from "./seeds/x86_64-1.json";
import x86_64_2 from "./seeds/x86_64-2.json";

/**
 * Every seed that a release has had, by CPU and then by name, oldest first. Locks name them, so none is ever changed
 * or removed. scripts/pin-seed.js writes the files, and a test holds them to their type.
 */
const SEEDS: Readonly<Record<string, Readonly<Record<string, unknown>>>> = {
  x86_64: { "x86_64-1": x86_64_1, "x86_64-2": x86_64_2 },
};

/** The seeds for a CPU, as `uname -m` names it, by name and oldest first. */
export function seedsFor(cpu: string): ReadonlyMap<string, Seed> {
  return new Map(Object.entries(Object.hasOwn(SEEDS, cpu) ? (SEEDS[cpu] as Record<string, Seed>) : {}));
}
