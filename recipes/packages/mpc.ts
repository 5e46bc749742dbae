import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { hostLibrary } from "../std/autotools.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import type { Platform } from "../std/platform.js";
import { source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import releases from "./releases/mpc.json";

export const MPC: Component<"mpc"> = {
  name: "mpc",
  license: "LGPL-3.0-or-later",
  releases,
  defaultVersion: "1.3.1",
  file: tarball("mpc", "gz"),
  baseUrls: () => gnu("mpc"),
};

/** Multi-precision complex numbers, with which GCC folds constants. */
export function mpc(spec: Spec, host: Platform, gmp: Derivation, mpfr: Derivation): Derivation {
  const flags = [sh`--with-gmp=${gmp} --with-mpfr=${mpfr}`, extraFlags(spec, MPC)];
  return hostLibrary({ name: "mpc", source: source(spec, MPC), host, cost: 10, flags });
}
