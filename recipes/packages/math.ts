import type { Derivation } from "../../engine/model/recipe.js";
import type { Platform } from "../std/platform.js";
import { plainSources, type SourceTrees } from "../std/source.js";
import type { Spec } from "../std/spec.js";
import { GMP, gmp, gmpSource } from "./gmp.js";
import { ISL, isl } from "./isl.js";
import { MPC, mpc } from "./mpc.js";
import { MPFR, mpfr } from "./mpfr.js";

/** The libraries with which GCC folds constants and optimises loops. They run on the host. */
export type MathLibraries = Record<"gmp" | "mpfr" | "mpc" | "isl", Derivation>;

export function mathSources(spec: Spec): SourceTrees {
  return [[GMP, gmpSource(spec)], ...plainSources(spec, [MPFR, MPC, ISL])];
}

export function mathLibraries(spec: Spec, host: Platform): MathLibraries {
  const integers = gmp(spec, host);
  const floats = mpfr(spec, host, integers);
  return { gmp: integers, mpfr: floats, mpc: mpc(spec, host, integers, floats), isl: isl(spec, host, integers) };
}
