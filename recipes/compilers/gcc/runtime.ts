import { atLeast } from "../../../common/versions.js";
import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation, Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import type { LibcVariant } from "../../libcs/libc.js";
import { copyAsVariant } from "../../libcs/variant.js";
import type { MathLibraries } from "../../packages/math.js";
import {
  type Compiler,
  flagsFor,
  linkCompiler,
  rootCompiler,
  stripDebugging,
  TRUST_ICONV,
  withSysroot,
} from "../../std/compiler.js";
import { LONG_COMMANDS } from "../../std/host-build.js";
import { configureFlags, off } from "../../std/package/build-systems/autotools.js";
import { BUILD_TOOLS } from "../../std/platform.js";
import { merge, phase, STAGE, UNSTAGE } from "../../std/shell.js";
import { source } from "../../std/source.js";
import { targetCflags } from "../../std/spec.js";
import { configureGcc } from "./configure.js";
import { GENERATED_FILES } from "./gcc.js";
import { libstdcxxAnswers, libstdcxxFlags, needsLocalStackCheck, threadLocalFlag } from "./libc-flags.js";
import type { GccSpec } from "./options.js";
import { GCC, libraryFixes } from "./source.js";

/** The compiler that runs on the build machine, and builds everything that runs on the target. */
export interface CrossGcc {
  gcc: Derivation;
  binutils: Derivation;
  /** Configuring GCC's target libraries needs these too. */
  math: MathLibraries;
}

/** A cross GCC before it has any library. */
export function firstStage(
  spec: GccSpec,
  { gcc, binutils }: CrossGcc,
  ...sysroot: (Derivation | undefined)[]
): Compiler {
  const platform = { tuple: spec.target, build: spec.build, isCross: true };
  return withSysroot({ ...platform, programs: [binutils, gcc], sysroot: [], cflags: targetCflags(spec) }, ...sysroot);
}

/** Makes goals in a tree that `configureLibraries` has set up, as if its compiler were built. */
const MAKE = sh`make -o maybe-all-gcc -o all-gcc MAKEINFO=missing`;

/** Enough of libgcc to link a C library with. It is built against that library's headers alone. */
export function libgccStatic(spec: GccSpec, cross: CrossGcc, headers: (Derivation | undefined)[]): Derivation {
  const { text } = spec.target;
  // The driver names these in every link, and here libgcc.a holds all that is needed.
  const stubs = ["gcc_eh", "gcc_s", ...(atLeast(spec.gccVersion, "16") ? ["gcc_s_asneeded", "atomic_asneeded"] : [])];
  // Not --disable-shared, which would have to agree with the compiler's own configuration. No C library needs the rest.
  const less = ["enable_shared=no", "decimal_float=no", "fixed_point=no"];
  return derivation({
    name: "libgcc-static",
    target: text,
    cost: 40,
    tools: BUILD_TOOLS,
    script: lines(
      configureLibraries(spec, cross, headers),
      sh`${MAKE} configure-target-libgcc`,
      phase("build"),
      sh`make -C ${text}/libgcc ${less}
make -C ${text}/libgcc ${less} install ${STAGE}`,
      UNSTAGE,
      sh`directory=$(dirname "$out"/lib/gcc/*/*/libgcc.a)
for name in ${stubs}; do ${text}-ar rc "$directory/lib$name.a"; done`,
    ),
  });
}

/** libgcc, libstdc++ and the other libraries that compiled programs use. Every host's toolchain shares them. */
export function gccRuntime(spec: GccSpec, cross: CrossGcc, sysroot: Derivation | undefined): Derivation {
  return derivation({
    name: "gcc-runtime",
    target: spec.target.text,
    cost: 200,
    tools: BUILD_TOOLS,
    script: lines(
      configureLibraries(spec, cross, [sysroot]),
      makeRuntime(spec),
      phase("install"),
      sh`${MAKE} ${goalsFor("install", spec)} ${STAGE}`,
      UNSTAGE,
      // These scripts tell gdb where its pretty-printers are, by an absolute path.
      sh`rm -rf "$out/share/info"
find "$out" -name '*-gdb.py' -delete`,
      !spec.options.debugInfo && stripDebugging(firstStage(spec, cross)),
    ),
  });
}

/** Builds those libraries in a tree that `configureLibraries` has set up. */
export function makeRuntime(spec: GccSpec): Script {
  return lines(
    phase("libgcc"),
    // libgcc is built first. If libstdc++ is configured before gthr-default.h exists, it has no std::thread.
    sh`${MAKE} all-target-libgcc`,
    needsLocalStackCheck(spec) && addLocalStackCheck(spec),
    phase("libraries"),
    spec.target.architecture.name === "arm" && runtimeLibraries(spec).includes("libitm") && answerForLibitm(spec),
    // A plain `make` sets this for itself. Without it, libitm is given no C++ compiler.
    sh`export r="$PWD"
${MAKE} ${goalsFor("all", spec)}`,
  );
}

/**
 * Before Armv6K, libgcc has the 64-bit `__sync` function that libitm's `configure` tries, but only libatomic has the
 * `__atomic` one that libitm then calls, so `-fgnu-tm` would not link. Told that there is none, it takes a lock.
 */
function answerForLibitm(spec: GccSpec): Script {
  return sh`[[ $(${spec.target.text}-gcc ${targetCflags(spec)} -dM -E -x c /dev/null) == *SYNC_COMPARE_AND_SWAP_8* ]] ||
  export libitm_cv_have_64bit_sync_builtins=no`;
}

function goalsFor(verb: string, spec: GccSpec): string[] {
  return runtimeLibraries(spec).map((library) => `${verb}-target-${library}`);
}

/** Another build of libstdc++, laid out as in the toolchain. */
export function libstdcxxFor(variant: LibcVariant, spec: GccSpec, cross: CrossGcc, sysroot?: Derivation): Derivation {
  const { text } = spec.target;
  const flags = flagsFor(firstStage(spec, cross), ...variant.cflags);
  return derivation({
    name: `libstdc++-${variant.name}`,
    target: text,
    cost: 150,
    tools: BUILD_TOOLS,
    script: lines(
      configureLibraries(spec, cross, [sysroot], { optimisation: variant.cflags }),
      variant.headers !== undefined &&
        sh`cp --remove-destination "$prefix"/${text}/include/${variant.headers}/* "$prefix"/${text}/include`,
      sh`${MAKE} all-target-libgcc
${MAKE} all-target-libstdc++-v3 CXXFLAGS_FOR_TARGET=${variant.hasExceptions ? flags : `${flags} -fno-exceptions`}
${MAKE} install-target-libstdc++-v3 DESTDIR="$build/stage"`,
      copyAsVariant(variant, ["stdc++", "supc++"], sh`"$build/stage$prefix"/${text}`, sh`"$out"/${text}`),
      !spec.options.debugInfo && stripDebugging(firstStage(spec, cross)),
    ),
  });
}

/** GCC itself passes over a library that has no port for the target. Its libitm for 32-bit SPARC needs a V9. */
function runtimeLibraries({ languages, libc, target, sanitizers }: GccSpec): string[] {
  const hasCxx = languages.includes("c++");
  return [
    "libgcc",
    ...(hasCxx && libc.hosted ? ["libstdc++-v3"] : []),
    ...(target.os === "bare" ? [] : ["libatomic", "libgomp", "libquadmath"]),
    ...(hasCxx && target.os === "linux" && target.cpu !== "sparc" ? ["libitm"] : []),
    ...(languages.includes("fortran") ? ["libgfortran"] : []),
    ...(sanitizers ? ["libsanitizer"] : []),
  ];
}

const LOCAL_STACK_CHECK = `void __stack_chk_fail(void);
__attribute__((weak, visibility("hidden"))) void __stack_chk_fail_local(void) { __stack_chk_fail(); }`;

/** Every link has libgcc.a, so no spec of the driver has to change. */
function addLocalStackCheck({ target: { text } }: GccSpec): Script {
  return sh`echo ${LOCAL_STACK_CHECK} | ${text}-gcc -O2 -fPIC -fno-stack-protector -c -x c - -o stack-check.o
for archive in gcc/libgcc.a ${text}/libgcc/libgcc.a; do ${text}-ar r "$archive" stack-check.o; done`;
}

/** What make calls each driver in GCC's build directory. */
export const DRIVER_LINKS = { xgcc: "gcc", "xg++": "g++", gfortran: "gfortran" };

/**
 * Configures GCC's tree in order to build only its target libraries. The installed compiler is linked in where make
 * expects a newly built one. That keeps the two steps apart: changing a library's flags does not rebuild GCC, and the
 * libraries hold no path from GCC's build directory.
 */
export function configureLibraries(
  spec: GccSpec,
  cross: CrossGcc,
  sysroot: (Derivation | undefined)[],
  { optimisation = ["-O2"], more = [] }: { optimisation?: readonly string[]; more?: readonly string[] } = {},
): Script {
  const { target } = spec;
  const compiler = firstStage(spec, cross, ...sysroot);
  const links = { ...DRIVER_LINKS, as: "as", "collect-ld": "ld", nm: "nm" };
  const answers = spec.languages.includes("c++") ? libstdcxxAnswers(spec) : [];
  const [fixes, fixed] = [libraryFixes(spec), sh`"$TMPDIR/gcc-source"`];
  const flags = flagsFor(compiler, ...optimisation);
  const threadLocals = threadLocalFlag(spec);
  const own = configureFlags({
    "libstdcxx-pch": false,
    // The talkative handler for std::terminate brings in the demangler and stdio, which is 40 KB.
    ...(target.os === "bare" && off("libstdcxx-verbose", "tm-clone-registry")),
    // GCC builds libgomp for Windows only when asked to.
    libgomp: target.os === "windows" || undefined,
    libsanitizer: spec.sanitizers,
    // Otherwise the static libraries cannot go into a static PIE.
    with: { pic: target.os === "linux" || undefined },
    CFLAGS_FOR_TARGET: flags,
    CXXFLAGS_FOR_TARGET: threadLocals ? sh`${flags}" $(${threadLocals})"` : flags,
    FCFLAGS_FOR_TARGET: flags,
  });
  const sources = source(spec, GCC);
  return lines(
    linkCompiler(compiler),
    TRUST_ICONV,
    LONG_COMMANDS,
    answers.length > 0 && sh`export ${answers}`,
    fixes && lines(...[sources, fixes].map((tree) => sh`link_tree ${tree} ${fixed}`)),
    merge(sh`gcc`, sh`${cross.gcc}/${GENERATED_FILES}`),
    !spec.options.debugInfo && sh`echo 'override LIBGCC2_DEBUG_CFLAGS = -g0' >> gcc/libgcc.mvars`,
    sh`mkdir gcc/include`,
    ...Object.entries(links).map(([name, tool]) => sh`ln -s "$prefix"/bin/${`${target.text}-${tool}`} gcc/${name}`),
    phase("configure"),
    configureGcc(spec, {
      sources: fixes ? fixed : sources,
      host: rootCompiler(spec.build),
      math: cross.math,
      more: [...libstdcxxFlags(spec), ...own, ...more],
    }),
  );
}
