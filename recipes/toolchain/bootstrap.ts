import { derivation } from "../../engine/model/derivation.js";
import { type Derivation, isRecipe } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { gcc } from "../compilers/gcc/gcc.js";
import { mathLibraries } from "../packages/math.js";
import { withLinksInto } from "../platform/in-root.js";
import { finishedCompiler, type Parts } from "./parts.js";
import type { ToolchainSpec } from "./spec.js";

/** The loader of each CPU that has a seed, where it is outside /lib. */
const LOADERS: Readonly<Record<string, string>> = { x86_64: "lib64/ld-linux-x86-64.so.2" };

/** The parts of glibc in a seed's /lib64. They work only with the loader of their own release. */
const GLIBC_PARTS = [
  ...["libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "librt.so.1", "libutil.so.1"],
  ...["libanl.so.1", "libresolv.so.2", "libnss_files.so.2"],
];

/** Builds a native compiler twice more, each time with the one before. */
export function bootstrap(spec: ToolchainSpec, first: Parts): { parts: Parts; comparison: Derivation } {
  const builtBy = (parts: Parts) => finishedCompiler(spec, parts, spec.options.hostCflags);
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

/**
 * A bootstrapped compiler needs its own C library, which is newer than the pinned root's. So each step after the first
 * compiler is complete takes its loader from the new sysroot. That loader looks in /lib and then in /usr/lib, where it
 * finds the root's other libraries. Those look beside themselves first, so the root's glibc is replaced there too.
 */
export function onOwnLibc(spec: ToolchainSpec, { sysroot, runtime }: Parts): (step: Derivation) => Derivation {
  const known = new Map<Derivation, boolean>();
  const isAfterRuntime = (step: Derivation): boolean => {
    const inputs = step.script.parts.filter((part) => isRecipe(part) && part.kind === "derivation");
    const answer = known.get(step) ?? inputs.some((input) => input === runtime || isAfterRuntime(input));
    known.set(step, answer);
    return answer;
  };
  const loader = LOADERS[spec.build.cpu];
  const files = {
    "/lib": "lib",
    ...Object.fromEntries(GLIBC_PARTS.map((name) => [`/lib64/${name}`, `lib/${name}`])),
    ...(loader && { [`/${loader}`]: loader }),
  };
  return (step) => {
    if (!sysroot || !isAfterRuntime(step)) return step;
    const links = { ...step.links, "/usr/lib": "/lib64" };
    return withLinksInto({ ...step, links }, sysroot, files);
  };
}
