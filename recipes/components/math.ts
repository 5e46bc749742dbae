import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import type { Host } from "../host.js";
import { source } from "../source.js";
import { extraFlags, type Spec } from "../spec.js";
import { hostLibrary } from "./autotools.js";

/** The libraries with which GCC folds constants and optimises loops. They run on the host. */
export type MathLibraries = Record<"gmp" | "mpfr" | "mpc" | "isl", Derivation>;

export function mathSources(spec: Spec): MathLibraries {
  const withoutManual = sh`# Debian's tarball lacks the manual that these still name.
[ -d doc ] || { sed -i 's# doc/Makefile##' configure; sed -i '/^SUBDIRS/s# doc##' Makefile.in; }`;
  return {
    gmp: source(spec, "gmp", { fixUp: withoutManual }),
    mpfr: source(spec, "mpfr"),
    mpc: source(spec, "mpc"),
    isl: source(spec, "isl"),
  };
}

export function mathLibraries(spec: Spec, host: Host): MathLibraries {
  const sources = mathSources(spec);
  const library = (name: keyof MathLibraries) => ({ name, host, source: sources[name] });
  const gmp = hostLibrary({
    ...library("gmp"),
    cost: 40,
    // Its assembly is chosen by the CPU that builds it, and needs m4.
    flags: ["--disable-assembly", "M4=m4-not-needed", extraFlags(spec, "gmp")],
  });
  const mpfr = hostLibrary({ ...library("mpfr"), cost: 25, flags: [sh`--with-gmp=${gmp}`, extraFlags(spec, "mpfr")] });
  const mpc = hostLibrary({
    ...library("mpc"),
    cost: 10,
    flags: [sh`--with-gmp=${gmp} --with-mpfr=${mpfr}`, extraFlags(spec, "mpc")],
  });
  const isl = hostLibrary({
    ...library("isl"),
    cost: 35,
    flags: [sh`--with-gmp-prefix=${gmp}`, extraFlags(spec, "isl")],
    // The rest is test programs, some of them large C++.
    targets: {
      build: sh`make gitversion.h && make libisl.la`,
      install: sh`make install-libLTLIBRARIES install-nodist_pkgincludeHEADERS install-pkgincludeHEADERS`,
    },
  });
  return { gmp, mpfr, mpc, isl };
}
