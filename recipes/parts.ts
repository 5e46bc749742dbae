import { derivation } from "../engine/model/derivation.js";
import type { Derivation } from "../engine/model/recipe.js";
import { lines, type Script, sh } from "../engine/model/script.js";
import { binutils } from "./components/binutils.js";
import { gcc, KIT } from "./components/gcc.js";
import { gccRuntime, libgccStatic } from "./components/gcc-runtime.js";
import { kernelHeaders } from "./components/kernel-headers.js";
import { mathLibraries } from "./components/math.js";
import { builtSysroot, importedSysroot } from "./components/sysroot.js";
import type { Host } from "./host.js";
import { merge } from "./shell.js";
import { type Spec, sysrootPath } from "./spec.js";
import type { CrossCompiler } from "./target.js";

/** What a compiler is made of. Only `gcc` and `binutils` depend on the host. */
export interface Parts extends CrossCompiler {
  sysroot: Derivation | undefined;
  runtime: Derivation;
}

/** The parts for the build machine as the host, which builds everything that runs on the target. */
export function crossParts(spec: Spec): Parts {
  const isShipped = spec.host.text === spec.build.text;
  const host = { tuple: spec.build, build: spec.build, cflags: isShipped ? spec.config.hostCflags : undefined };
  const tools = { math: mathLibraries(spec, host), binutils: binutils(spec, host) };
  const cross = { ...tools, gcc: gcc(spec, host, tools) };
  const sysroot = sysrootOf(spec, cross);
  return { ...cross, sysroot, runtime: gccRuntime(spec, cross, sysroot) };
}

/** The same compiler for a machine that cannot run the build: new programs around the same target files. */
export function foreignParts(spec: Spec, cross: Parts, host: Host): Parts {
  const math = mathLibraries(spec, host);
  const compiler = gcc(spec, host, { math, binutils: cross.binutils, twin: cross.gcc });
  return { ...cross, math, binutils: binutils(spec, host), gcc: compiler };
}

function sysrootOf(spec: Spec, cross: CrossCompiler): Derivation | undefined {
  if (spec.config.sysroot !== undefined) return importedSysroot(spec, spec.config.sysroot);
  const kernel = spec.target.os === "linux" ? kernelHeaders(spec) : undefined;
  const libgcc = (headers: Derivation) => libgccStatic(spec, cross, [kernel, headers]);
  const libc = spec.libc.build?.({ spec, cross, kernelHeaders: kernel, libgcc });
  return libc && builtSysroot(spec, [kernel, libc]);
}

/** Lays a compiler's parts out under `$out`. */
export function assemble(spec: Spec, { binutils, gcc, sysroot, runtime }: Parts): Script {
  return lines(
    merge(sh`"$out"`, binutils, gcc, runtime),
    merge(sh`"$out"/${sysrootPath(spec)}`, sysroot),
    sh`rm -rf "$out"/${KIT}`,
  );
}

/** A bare toolchain that other steps compile with. It holds nothing that would change with a mere label or alias. */
export function helperCompiler(spec: Spec, parts: Parts): Derivation {
  return derivation({
    name: "compiler",
    host: spec.build.text,
    target: spec.target.text,
    cost: 3,
    script: lines(
      assemble(spec, parts),
      // With no import libraries for them, what this compiles needs none of these DLLs.
      spec.target.os === "windows" &&
        sh`find "$out" \( -name 'lib*pthread.dll.a' -o -name 'libstdc++.dll.a' \) -delete`,
    ),
  });
}
