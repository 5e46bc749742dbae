import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { bypassLibtool } from "../std/package/build-systems/autotools.js";
import { autotools } from "../std/package/package.js";
import { OLD_C } from "../std/platform.js";
import { gmp } from "./gmp.js";
import releases from "./releases/mpfr.json";

export const MPFR: Component<"mpfr"> = {
  name: "mpfr",
  license: "LGPL-3.0-or-later",
  cpe: "mpfr:gnu_mpfr",
  releases,
  defaultVersion: "4.2.2",
  file: tarball("mpfr", "xz"),
  baseUrls: () => gnu("mpfr"),
};

/** Multi-precision floats, with which GCC folds constants. */
export const mpfr = autotools({
  name: "mpfr",
  source: MPFR,
  cost: 25,
  // GCC spends next to no time in it.
  cflags: [OLD_C, "-O1"],
  dependencies: [gmp],
  build: lines(bypassLibtool("."), sh`make`),
});
