import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { bypassLibtool } from "../std/package/build-systems/autotools.js";
import { autotools } from "../std/package/package.js";
import { OLD_C } from "../std/platform.js";
import releases from "./releases/gmp.json";

export const GMP: Component<"gmp"> = {
  name: "gmp",
  license: "LGPL-3.0-or-later OR GPL-2.0-or-later",
  cpe: "gmplib:gmp",
  releases,
  // Debian's tarball lacks the manual that these still name.
  unpacking: {
    fixUp: (edit) => sh`if [ ! -d doc ]; then
${edit("configure", "s# doc/Makefile##")}
${edit("Makefile.in", "/^SUBDIRS/s# doc##")}
fi`,
  },
  defaultVersion: "6.3.0",
  file: tarball("gmp", "xz"),
  baseUrls: () => gnu("gmp"),
};

/** Multi-precision integers, which the other maths libraries depend on. */
export const gmp = autotools({
  name: "gmp",
  source: GMP,
  cost: 40,
  // GCC spends next to no time in it.
  cflags: [OLD_C, "-O1"],
  // GMP picks its assembly code by the build machine's CPU, and needs m4 to build it.
  options: { assembly: false, M4: "m4-not-needed" },
  build: lines(bypassLibtool("."), sh`make`),
});
