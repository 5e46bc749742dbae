import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { hostLibrary } from "../std/autotools.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import type { Platform } from "../std/platform.js";
import { type FixUp, source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import releases from "./releases/gmp.json";

export const GMP: Component<"gmp"> = {
  name: "gmp",
  license: "LGPL-3.0-or-later OR GPL-2.0-or-later",
  releases,
  defaultVersion: "6.3.0",
  file: tarball("gmp", "xz"),
  baseUrls: () => gnu("gmp"),
};

export function gmpSource(spec: Spec): Derivation {
  const fixUp: FixUp = (edit) => sh`# Debian's tarball lacks the manual that these still name.
if [ ! -d doc ]; then
${edit("configure", "s# doc/Makefile##")}
${edit("Makefile.in", "/^SUBDIRS/s# doc##")}
fi`;
  return source(spec, GMP, { fixUp });
}

/** Multi-precision integers, which the other maths libraries depend on. */
export function gmp(spec: Spec, host: Platform): Derivation {
  return hostLibrary({
    name: "gmp",
    source: gmpSource(spec),
    host,
    cost: 40,
    // GMP picks its assembly code by the build machine's CPU, and needs m4 to build it.
    flags: ["--disable-assembly", "M4=m4-not-needed", extraFlags(spec, GMP)],
  });
}
