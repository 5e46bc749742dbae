import { atLeast } from "../../../common/versions.js";
import type { Script } from "../../../engine/model/recipe.js";
import { sh } from "../../../engine/model/script.js";
import type { LibcFacts } from "../../libcs/libc.js";
import type { GccSpec } from "./options.js";

/**
 * The glibc versions at which GCC's configuration changes. GCC is told the nearest one at or below the real version, so
 * most glibc upgrades do not rebuild it.
 */
const GLIBC_THRESHOLDS = ["2.35", "2.32", "2.31", "2.26", "2.23", "2.19", "2.18", "2.17", "2.11"];

function factsOf(spec: GccSpec): LibcFacts {
  return spec.libc.facts?.(spec) ?? {};
}

/** The configure flags that tell GCC about the C library, which is not yet there for it to probe. */
export function libcFlags(spec: GccSpec): string[] {
  const { family, glibc } = factsOf(spec);
  const threshold = glibc && (GLIBC_THRESHOLDS.find((version) => atLeast(glibc, version)) ?? glibc);
  const hasShortLongDouble = spec.target.architecture.name === "powerpc" && spec.target.os === "linux" && !glibc;
  return [
    ...(family ? ["--with-newlib"] : []),
    ...(family === "avr-libc" ? ["--with-avrlibc", "--with-dwarf2"] : []),
    ...(spec.libc.hosted ? [] : ["--without-headers"]),
    // Multiarch lets the same compiler use a sysroot made from Debian's packages.
    ...(threshold ? [`--with-glibc-version=${threshold}`, "--enable-multiarch"] : []),
    // libgcc converts decimal floats through the C library's long double, which it takes to have 128 bits.
    ...(hasShortLongDouble ? ["--disable-decimal-float"] : []),
  ];
}

/** The flags that only libstdc++ reads. The compiler does not get them, so that C libraries of one family share it. */
export function libstdcxxFlags(spec: GccSpec): string[] {
  return factsOf(spec).hasOnlyStandardStdio ? ["--enable-cstdio=stdio_pure"] : [];
}

/** Prints the flag that gives each task its own exceptions, if the C library allows. `configure` never asks on bare metal. */
export function threadLocalFlag(spec: GccSpec): Script | undefined {
  const { hasThreadLocalsIf } = factsOf(spec);
  if (hasThreadLocalsIf === undefined) return undefined;
  const probe = ["#include <stdlib.h>", `#if ${hasThreadLocalsIf}`, "-D_GLIBCXX_HAVE_TLS=1", "#endif"];
  return sh`printf '%s\n' ${probe} | ${spec.target.text}-gcc -E -P -x c - | sed -n /^-D/p`;
}

/** Answers for libstdc++'s `configure`. If it used such a function, no program with a std::string would link. */
export function libstdcxxAnswers(spec: GccSpec): string[] {
  return (factsOf(spec).unimplemented ?? []).map((name) => `glibcxx_cv_${name}=no`);
}

/** Whether libgcc must have the function that position-independent code calls when its stack is smashed. */
export function needsLocalStackCheck(spec: GccSpec): boolean {
  const { architecture, traits } = spec.target;
  const isCalled = traits.bits === 32 && ["x86", "powerpc"].includes(architecture.name);
  return isCalled && factsOf(spec).hidesLocalStackCheck === true;
}
