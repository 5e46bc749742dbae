import type { Spec } from "./spec.js";

/** GCC's configure flags for the set of libraries that a toolchain has. */
export function multilibFlags({ config: { multilib }, target }: Spec): string[] {
  if (!(multilib ?? target.cpu === "avr")) return ["--disable-multilib"];
  return ["--enable-multilib"];
}
