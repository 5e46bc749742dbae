import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { sysrootPath } from "../platform/layout.js";
import { merge } from "./shell.js";
import type { Spec } from "./spec.js";

/** The compiler that runs on the build machine. Everything that runs on the target is built with it. */
export interface CrossCompiler {
  gcc: Derivation;
  binutils: Derivation;
}

/** Assembles a working compiler under `$prefix`, over a sysroot made of some trees, and puts it on PATH. */
export function useCrossCompiler(
  spec: Spec,
  { gcc, binutils }: CrossCompiler,
  sysroot: (Derivation | undefined)[],
  libgcc?: Derivation,
): Script {
  return lines(
    merge(sh`"$prefix"`, binutils, gcc, libgcc),
    merge(sh`"$prefix"/${sysrootPath(spec)}`, ...sysroot),
    sh`export PATH="$prefix/bin:$PATH" CONFIG_SHELL=/bin/sh`,
  );
}

/** Sets `$flags` to the compiler flags for a target library. They keep build paths out of the compiled code. */
export function targetFlags({ options }: Spec, source: Derivation, own: readonly string[] = ["-O2"]): Script {
  const flags = [...own, ...(options.debugInfo ? ["-g"] : []), ...(options.targetCflags ?? [])];
  return sh`flags=${flags.join(" ")}" -ffile-prefix-map=${source}="${source.name}" -ffile-prefix-map=$build=build"`;
}

/** Some libraries add `-g` whatever they are told. */
export function stripUnlessDebugging({ options, target }: Spec): Script | undefined {
  if (options.debugInfo) return undefined;
  // Given several files, strip carries a DLL's page alignment over to every section of the objects after it.
  const batching = target.os === "windows" ? sh`';'` : sh`+`;
  return sh`find "$out" -type f \( -name '*.[ao]' -o -name '*.so.*' -o -name '*.dll' \) ! -name '*.dll.a' \
  -exec ${target.text}-strip --strip-debug {} ${batching}`;
}
