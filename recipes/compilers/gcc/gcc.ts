import { atLeast } from "../../../common/versions.js";
import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation, Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { headerPath, sysrootPath } from "../../platform/layout.js";
import { executableSuffix } from "../../platform/tool-names.js";
import { type Compiler, isRootCompiler, LINK_FUNCTIONS, TRUST_ICONV, useCompiler } from "../../std/compiler.js";
import { hastenBuild, isPlainBuild } from "../../std/host-build.js";
import { BUILD_TOOLS } from "../../std/platform.js";
import { merge, phase, STAGE, UNSTAGE } from "../../std/shell.js";
import { source } from "../../std/source.js";
import { configureGcc, dialectOfC } from "./configure.js";
import { confirmCpuNames } from "./cpu-names.js";
import type { GccSpec } from "./options.js";
import { GCC } from "./source.js";
import { tuningOf } from "./tuning.js";

/**
 * The directory in the `gcc` step's output that holds the generated files which GCC's target libraries are built
 * against. It is left out of finished toolchains.
 */
export const GENERATED_FILES = "kit";

export interface GccInputs {
  math: MathLibraries;
  /** Binutils for the target that run on the build machine, so that `configure` can probe them. */
  binutils: Derivation;
  /** Needed when the new compiler is for another host: the same GCC, built to run on the build machine. */
  crossGcc?: Derivation | undefined;
  /** "generate" for a compiler that counts what it does, or such counts to optimise it for. */
  profile?: "generate" | Derivation;
}

/** Without a seed, each object is stamped with the time. */
const GENERATE_PROFILE = ["-fprofile-generate", "-frandom-seed=1"];
/** With partial training, code that the profile never reached is optimised as usual, and not for size. */
const USE_PROFILE = ["-fprofile-use", "-fprofile-partial-training", "-Wno-missing-profile"];

function stageOf({ profile }: GccInputs): { name: string; cost: number; cflags: string[] } {
  if (profile === undefined) return { name: "gcc", cost: 700, cflags: [] };
  if (profile === "generate") return { name: "gcc-instrumented", cost: 1300, cflags: GENERATE_PROFILE };
  return { name: "gcc-guided", cost: 1100, cflags: USE_PROFILE };
}

function portOverrides({ target }: GccSpec): string[] {
  return [
    // The Windows port runs fixincludes even when it is disabled.
    ...(target.os === "windows" ? ["STMP_FIXINC="] : []),
    // The AVR port writes a chapter of the manual into the source tree, which is read-only.
    ...(target.architecture.name === "avr" ? ["TEXI_GCC_FILES="] : []),
  ];
}

/** The compiler itself. It takes most of a toolchain's build time, so it is built without a C library's files. */
export function gcc(spec: GccSpec, host: Compiler, inputs: GccInputs): Derivation {
  const sources = source(spec, GCC);
  const { name, cost, cflags } = stageOf(inputs);
  const staged = { ...host, cflags: [...cflags, ...host.cflags] };
  const tuning = tuningOf(spec, host, inputs.math, inputs.profile !== undefined);
  const unshipped = ["doc", "selftest", "install-man", "install-info", "install-mkheaders", "lto.install-common"];
  const skip = [...unshipped, `lto-dump${executableSuffix(host.tuple)}`].map((goal) => `-o ${goal}`);
  // As in a bootstrap, the generators can link the host's libiberty and libcpp. Older releases' fixincludes cannot.
  const sharesLibraries = isPlainBuild(spec, staged, GCC) && atLeast(spec.gccVersion, "14");
  const unbuilt = sharesLibraries ? ["libiberty", "libcpp"].flatMap((it) => ["-o", `maybe-all-build-${it}`]) : [];
  const overrides = [...skip, ...(sharesLibraries ? ["build_libsubdir=."] : []), ...portOverrides(spec)].join(" ");
  // GCC would look for the C library's limits.h now, and without it there is no PATH_MAX.
  const limits = `LIMITS_H_TEST=${spec.libc.hosted}`;
  return derivation({
    name,
    host: host.tuple.text,
    target: spec.target.text,
    cost,
    tools: [...BUILD_TOOLS, ...tuning.tools],
    compilerCache: inputs.profile === undefined,
    script: lines(
      useHostAndTargetTools(spec, host, inputs),
      phase("configure"),
      hastenBuild(spec, host, GCC),
      configureGcc(spec, { sources, host: staged, math: inputs.math }),
      confirmCpuNames(spec, sources),
      phase("compile"),
      typeof inputs.profile === "object" && merge(sh`.`, inputs.profile),
      tuning.writeSettings,
      // The build machine's own copies of libiberty and libcpp serve only the generators.
      sh`options="${tuning.makefiles} "${overrides}
make all-gcc ${unbuilt} ${limits} CFLAGS_FOR_BUILD=${["-Og", ...dialectOfC(spec)].join(" ")} CXXFLAGS_FOR_BUILD=-Og MAKEINFO=missing TARGET-gcc="$options all"`,
      phase("install"),
      sh`make -C gcc $options install-strip ${limits} ${STAGE}
make install-strip-lto-plugin ${STAGE}`,
      UNSTAGE,
      sh`find "$out" -name install-tools -prune -exec rm -r {} +
find "$out" -depth -type d -empty -delete`,
      OFFER_LTO_PLUGIN,
      completePluginHeaders(inputs.math),
      installManuals(spec, sources),
      isRootCompiler(host) && KEEP_GENERATED_FILES,
    ),
  });
}

function useHostAndTargetTools(spec: GccSpec, host: Compiler, { binutils, crossGcc }: GccInputs): Script {
  const place = sh`"$TMPDIR/host-compiler"`;
  const headers = sh`"$prefix"/${sysrootPath(spec)}/${headerPath(spec)}`;
  return lines(
    useCompiler(host, [], place),
    TRUST_ICONV,
    // When the host is the target, `crossGcc` has the same name as the host's compiler but no C library to link with.
    !isRootCompiler(host) && sh`CC=${place}/bin/$CC CXX=${place}/bin/$CXX`,
    LINK_FUNCTIONS,
    ...[binutils, crossGcc].map((tree) => tree && sh`link_programs ${tree} "$prefix"`),
    sh`PATH="$prefix/bin:$PATH"
mkdir -p ${headers}`,
    // Without this header, `--with-newlib` makes libgcc do without a C library, and then exceptions abort.
    spec.libc.hosted && sh`touch ${headers}/stdio.h`,
  );
}

/** The plain ar, nm and ranlib load what is in this directory, and need GCC's plugin to read LTO objects. */
const OFFER_LTO_PLUGIN = sh`for plugin in "$out"/libexec/gcc/*/*/liblto_plugin*.{so,dll}; do
  [ -e "$plugin" ] || continue
  mkdir -p "$out/lib/bfd-plugins"
  ln -sr "$plugin" "$out/lib/bfd-plugins/"
done`;

/** The headers for plugins include those of the maths libraries, whose versions must be the compiler's. */
function completePluginHeaders({ gmp, mpfr, mpc }: MathLibraries): Script {
  return sh`for headers in "$out"/lib/gcc/*/*/plugin/include; do
  [ ! -d "$headers" ] || install -m 644 -t "$headers" ${[gmp, mpfr, mpc].map((tree) => sh`${tree}/usr/include/*.h`)}
done`;
}

/** A release has its man pages ready made. Debian's tarball and a checkout have none. */
function installManuals({ target }: GccSpec, sources: Derivation): Script {
  return sh`for tool in gcc g++ cpp gcov gfortran; do
  page=${sources}/gcc/doc/$tool.1 name=${target.text}-$tool
  if [ -s "$page" ] && [ -e "$out/bin/$name" -o -e "$out/bin/$name.exe" ]; then install -D -m 644 "$page" "$out/share/man/man1/$name.1"; fi
done`;
}

const KEEP_GENERATED_FILES = sh`mkdir "$out"/${GENERATED_FILES}
find gcc -maxdepth 1 -name '*.h' ! -name 'gt-*' ! -name 'gtype-*' ! -name configargs.h -exec cp -t "$out"/${GENERATED_FILES} {} +
sed "s|$prefix|\$(prefix)|g" gcc/libgcc.mvars > "$out"/${GENERATED_FILES}/libgcc.mvars`;
