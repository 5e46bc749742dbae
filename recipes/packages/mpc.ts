import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { bypassLibtool } from "../std/package/build-systems/autotools.js";
import { autotools } from "../std/package/package.js";
import { OLD_C } from "../std/platform.js";
import { mpfr } from "./mpfr.js";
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
export const mpc = autotools({
  name: "mpc",
  source: MPC,
  cost: 10,
  // GCC spends next to no time in it.
  cflags: [OLD_C, "-O1"],
  dependencies: [mpfr],
  build: lines(bypassLibtool("."), sh`make`),
});
