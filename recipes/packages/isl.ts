import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { hostLibrary } from "../std/autotools.js";
import type { Component } from "../std/component.js";
import { buildroot, sourceforge, tarball } from "../std/download-sites.js";
import type { Platform } from "../std/platform.js";
import { source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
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
export function isl(spec: Spec, host: Platform, gmp: Derivation): Derivation {
  return hostLibrary({
    name: "isl",
    source: source(spec, ISL),
    host,
    cost: 35,
    flags: [sh`--with-gmp-prefix=${gmp}`, extraFlags(spec, ISL)],
    // Only the library is built. The default target also builds test programs, some of them large.
    targets: {
      build: sh`make gitversion.h
make libisl.la`,
      install: sh`make install-libLTLIBRARIES install-nodist_pkgincludeHEADERS install-pkgincludeHEADERS`,
    },
  });
}
