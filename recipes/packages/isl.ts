import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { buildroot, sourceforge, tarball } from "../std/download-sites.js";
import { bypassLibtool } from "../std/package/build-systems/autotools.js";
import { autotools } from "../std/package/package.js";
import { OLD_C } from "../std/platform.js";
import { gmp } from "./gmp.js";
import releases from "./releases/isl.json";

export const ISL: Component<"isl"> = {
  name: "isl",
  license: "MIT",
  releases,
  defaultVersion: "0.27",
  file: tarball("isl", "xz"),
  baseUrls: () => ["https://libisl.sourceforge.io", buildroot("isl"), ...sourceforge("libisl")],
};

/** Integer sets, with which GCC optimises loop nests. */
export const isl = autotools({
  name: "isl",
  source: ISL,
  cost: 35,
  // Only a few of GCC's options use it.
  cflags: [OLD_C, "-Og"],
  // Without this, 0.27 believes that it was given no CFLAGS, and adds -O3 and an -march for the build machine's CPU.
  options: { CFLAGS_FOR_BUILD: "-O0" },
  dependencies: [gmp],
  // The default goal also builds test programs, some of them large.
  build: lines(bypassLibtool("."), sh`make gitversion.h`, sh`make libisl.la`),
  install: ["install-libLTLIBRARIES", "install-nodist_pkgincludeHEADERS", "install-pkgincludeHEADERS"],
});
