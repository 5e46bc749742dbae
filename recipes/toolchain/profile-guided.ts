import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { gcc } from "../compilers/gcc/gcc.js";
import { gccProfile } from "../compilers/gcc/profile.js";
import { gccRuntime } from "../compilers/gcc/runtime.js";
import { rootCompiler } from "../std/compiler.js";
import type { Parts } from "./parts.js";
import type { ToolchainSpec } from "./spec.js";

/**
 * Builds GCC twice more: instrumented, and then optimised for what that one was seen to do. Everything for the target
 * is still the ordinary compiler's work, so the option rebuilds none of it.
 */
export function profileGuided(spec: ToolchainSpec, ordinary: Parts): { parts: Parts; comparison: Derivation } {
  const host = rootCompiler(spec.build, spec.options.hostCflags);
  const { math, binutils, sysroot, runtime } = ordinary;
  const instrumented = gcc(spec, host, { math, binutils, profile: "generate" });
  const profile = gccProfile(spec, ordinary, instrumented, sysroot);
  const parts = { ...ordinary, gcc: gcc(spec, host, { math, binutils, profile }) };
  const comparison = derivation({
    name: "profile-compare",
    target: spec.target.text,
    script: sh`diff -rq --no-dereference ${runtime} ${gccRuntime(spec, parts, sysroot)} || {
  echo "error: the profile-guided compiler generates other code than the ordinary one. Remove profileGuided."; exit 1
}
echo "@notice it builds GCC's libraries to the same bytes as the ordinary compiler"`,
  });
  return { parts, comparison };
}
