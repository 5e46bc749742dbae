import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation, Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { type CrossCompiler, stripUnlessDebugging, targetFlags, useCrossCompiler } from "../../std/cross-compiler.js";
import { BUILD_TOOLS, usePlatform } from "../../std/platform.js";
import { merge, phase, STAGE, unstage } from "../../std/shell.js";
import { configureGcc } from "./configure.js";
import { GENERATED_FILES } from "./gcc.js";
import type { GccSpec } from "./options.js";
import { gccSource } from "./source.js";

/** A cross compiler and the maths libraries that it was built with. Configuring GCC's target libraries needs both. */
export interface CrossGcc extends CrossCompiler {
  math: MathLibraries;
}

/** Enough of libgcc to link a C library with. It is built against that library's headers alone. */
export function libgccStatic(spec: GccSpec, cross: CrossGcc, headers: (Derivation | undefined)[]): Derivation {
  const { text } = spec.target;
  return derivation({
    name: "libgcc-static",
    target: text,
    cost: 40,
    tools: BUILD_TOOLS,
    script: lines(
      configureLibraries(spec, cross, headers),
      sh`libraries configure-target-libgcc`,
      phase("build"),
      // Not --disable-shared, which would have to agree with the compiler's own configuration.
      sh`make -C ${text}/libgcc enable_shared=no
make -C ${text}/libgcc enable_shared=no install ${STAGE}`,
      unstage(),
      sh`# The driver names these in every link, and here libgcc.a holds what they would.
directory=$(dirname "$out"/lib/gcc/*/*/libgcc.a)
for name in gcc_eh gcc_s; do ${text}-ar rc "$directory/lib$name.a"; done`,
    ),
  });
}

/** libgcc, libstdc++ and the other libraries that compiled programs use. Every host's toolchain shares them. */
export function gccRuntime(spec: GccSpec, cross: CrossGcc, sysroot: Derivation | undefined): Derivation {
  const libraries = runtimeLibraries(spec);
  const goals = (verb: string) => libraries.map((library) => `${verb}-target-${library}`);
  return derivation({
    name: "gcc-runtime",
    target: spec.target.text,
    cost: 200,
    tools: BUILD_TOOLS,
    script: lines(
      configureLibraries(spec, cross, [sysroot]),
      phase("libgcc"),
      // libgcc is built first. If libstdc++ is configured before gthr-default.h exists, it has no std::thread.
      sh`libraries all-target-libgcc`,
      phase("libraries"),
      sh`libraries ${goals("all")}`,
      phase("install"),
      sh`libraries ${goals("install")} ${STAGE}`,
      unstage(),
      sh`rm -rf "$out/share/info"
# These tell gdb where its pretty-printers are, by an absolute path.
find "$out" -name '*-gdb.py' -delete`,
      stripUnlessDebugging(spec),
    ),
  });
}

function runtimeLibraries({ languages, libc, target, sanitizers }: GccSpec): string[] {
  return [
    "libgcc",
    ...(languages.includes("c++") && libc.hosted ? ["libstdc++-v3"] : []),
    ...(target.os === "bare" ? [] : ["libatomic", "libgomp", "libquadmath"]),
    ...(languages.includes("fortran") ? ["libgfortran"] : []),
    ...(sanitizers ? ["libsanitizer"] : []),
  ];
}

/**
 * Configures GCC's tree in order to build only its target libraries, and defines the shell function `libraries`, which
 * runs make there. The installed compiler is linked in where make expects a newly built one. That keeps the two steps
 * apart: changing a library's flags does not rebuild GCC, and the libraries hold no path from GCC's build directory.
 */
export function configureLibraries(
  spec: GccSpec,
  cross: CrossGcc,
  sysroot: (Derivation | undefined)[],
  optimisation = ["-O2"],
): Script {
  const host = { tuple: spec.build, build: spec.build };
  const links = { xgcc: "gcc", "xg++": "g++", gfortran: "gfortran", as: "as", "collect-ld": "ld", nm: "nm" };
  const cacheVariables = spec.languages.includes("c++") ? spec.libc.libstdcxxCacheVariables : undefined;
  return lines(
    usePlatform(host),
    cacheVariables && sh`export ${cacheVariables}`,
    useCrossCompiler(spec, cross, sysroot),
    merge(sh`gcc`, sh`${cross.gcc}/${GENERATED_FILES}`),
    sh`mkdir gcc/include`,
    ...Object.entries(links).map(
      ([name, tool]) => sh`ln -s "$prefix"/bin/${`${spec.target.text}-${tool}`} gcc/${name}`,
    ),
    phase("configure"),
    targetFlags(spec, gccSource(spec), optimisation),
    configureGcc(spec, host, cross.math, [
      "--disable-libstdcxx-pch",
      // GCC builds libgomp for Windows only when asked to.
      ...(spec.target.os === "windows" ? ["--enable-libgomp"] : []),
      spec.sanitizers ? "--enable-libsanitizer" : "--disable-libsanitizer",
      sh`CFLAGS_FOR_TARGET="$flags" CXXFLAGS_FOR_TARGET="$flags" FCFLAGS_FOR_TARGET="$flags"`,
    ]),
    sh`libraries() { make -o maybe-all-gcc -o all-gcc MAKEINFO=missing "$@"; }`,
  );
}
