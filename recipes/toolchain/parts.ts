import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { GENERATED_FILES, gcc } from "../compilers/gcc/gcc.js";
import { type CrossGcc, gccRuntime, libgccStatic } from "../compilers/gcc/runtime.js";
import { binutils } from "../packages/binutils.js";
import { kernelHeaders } from "../packages/linux.js";
import { mathLibraries } from "../packages/math.js";
import { sysrootPath } from "../platform/layout.js";
import type { Platform } from "../std/platform.js";
import { merge } from "../std/shell.js";
import type { ToolchainSpec } from "./spec.js";
import { builtSysroot, importedSysroot } from "./sysroot.js";

/** What a compiler is made of. Only `gcc` and `binutils` depend on the host. */
export interface Parts extends CrossGcc {
  sysroot: Derivation | undefined;
  runtime: Derivation;
}

/** The parts of the compiler that runs on the build machine. It builds everything that runs on the target. */
export function crossParts(spec: ToolchainSpec): Parts {
  const isShipped = spec.host.text === spec.build.text;
  const host = { tuple: spec.build, build: spec.build, cflags: isShipped ? spec.options.hostCflags : undefined };
  const tools = { math: mathLibraries(spec, host), binutils: binutils(spec, host) };
  const cross = { ...tools, gcc: gcc(spec, host, tools) };
  const sysroot = sysrootOf(spec, cross);
  return { ...cross, sysroot, runtime: gccRuntime(spec, cross, sysroot) };
}

/** The parts for another host. GCC and binutils are built again, and the target's files are reused. */
export function foreignParts(spec: ToolchainSpec, cross: Parts, host: Platform): Parts {
  const math = mathLibraries(spec, host);
  const compiler = gcc(spec, host, { math, binutils: cross.binutils, crossGcc: cross.gcc });
  return { ...cross, math, binutils: binutils(spec, host), gcc: compiler };
}

function sysrootOf(spec: ToolchainSpec, cross: CrossGcc): Derivation | undefined {
  if (spec.options.sysroot !== undefined) return importedSysroot(spec, spec.options.sysroot);
  const kernel = spec.target.os === "linux" ? kernelHeaders(spec) : undefined;
  const libgcc = (headers: Derivation) => libgccStatic(spec, cross, [kernel, headers]);
  const libc = spec.libc.build?.({ spec, cross, kernelHeaders: kernel, libgcc });
  return libc && builtSysroot(spec, [kernel, libc]);
}

/** Lays a compiler's parts out under `$out`. */
export function assemble(spec: ToolchainSpec, { binutils, gcc, sysroot, runtime }: Parts): Script {
  return lines(
    merge(sh`"$out"`, binutils, gcc, runtime),
    merge(sh`"$out"/${sysrootPath(spec)}`, sysroot),
    sh`rm -rf "$out"/${GENERATED_FILES}`,
  );
}

/**
 * A minimal toolchain that other steps compile with. It has no aliases or manifest, so changing those rebuilds nothing
 * that uses it.
 */
export function helperCompiler(spec: ToolchainSpec, parts: Parts): Derivation {
  return derivation({
    name: "compiler",
    host: spec.build.text,
    target: spec.target.text,
    cost: 3,
    script: lines(
      assemble(spec, parts),
      // Without these import libraries, programs link pthread and libstdc++ statically and need no DLL for them.
      spec.target.os === "windows" &&
        sh`find "$out" \( -name 'lib*pthread.dll.a' -o -name 'libstdc++.dll.a' \) -delete`,
    ),
  });
}
