import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { hostLibrary } from "../std/autotools.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import type { Platform } from "../std/platform.js";
import { source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import releases from "./releases/mpfr.json";

export const MPFR: Component<"mpfr"> = {
  name: "mpfr",
  license: "LGPL-3.0-or-later",
  releases,
  defaultVersion: "4.2.2",
  file: tarball("mpfr", "xz"),
  baseUrls: () => gnu("mpfr"),
};

/** Multi-precision floats, with which GCC folds constants. */
export function mpfr(spec: Spec, host: Platform, gmp: Derivation): Derivation {
  const flags = [sh`--with-gmp=${gmp}`, extraFlags(spec, MPFR)];
  return hostLibrary({ name: "mpfr", source: source(spec, MPFR), host, cost: 25, flags });
}
