import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { gcc } from "../compilers/gcc/gcc.js";
import { mathLibraries } from "../packages/math.js";
import { helperCompiler, type Parts } from "./parts.js";
import type { ToolchainSpec } from "./spec.js";

/** Builds a native compiler twice more, each time with the one before. */
export function bootstrap(spec: ToolchainSpec, first: Parts): { parts: Parts; comparison: Derivation } {
  const builtBy = (parts: Parts) => ({
    tuple: spec.build,
    build: spec.build,
    compiler: helperCompiler(spec, parts),
    cflags: spec.options.hostCflags,
  });
  // The maths libraries are built again with the new compiler, whose C library may be older than the machine's.
  const math = mathLibraries(spec, builtBy(first));
  const next = (parts: Parts): Parts => ({
    ...parts,
    gcc: gcc(spec, builtBy(parts), { math, binutils: first.binutils }),
  });
  const second = next(first);
  const third = next(second);
  const comparison = derivation({
    name: "bootstrap-compare",
    host: spec.build.text,
    target: spec.target.text,
    script: sh`diff -rq --no-dereference ${second.gcc} ${third.gcc} || {
  echo "error: stages two and three of the compiler differ, so one of them compiled GCC wrongly"; exit 1
}
echo "@notice stages two and three are identical"`,
  });
  return { parts: third, comparison };
}
