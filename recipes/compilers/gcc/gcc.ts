import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation, Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { headerPath, sysrootPath } from "../../platform/layout.js";
import { executableSuffix } from "../../platform/tool-names.js";
import {
  type Compiler,
  hasUsersLevel,
  isRootCompiler,
  LINK_FUNCTIONS,
  NO_CACHE_IN_CONFIGURE,
  TRUST_ICONV,
  useCompiler,
} from "../../std/compiler.js";
import { BUILD_TOOLS } from "../../std/platform.js";
import { phase, STAGE, textTree, UNSTAGE, withoutComments } from "../../std/shell.js";
import { source } from "../../std/source.js";
import { configureGcc } from "./configure.js";
import { confirmCpuNames } from "./cpu-names.js";
import { multilibSettings } from "./multilib.js";
import type { GccSpec } from "./options.js";
import preludes from "./preludes.awk?raw";
import { GCC } from "./source.js";
import tuning from "./tuning.mk?raw";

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
  const helpers = textTree("gcc-tuning", {
    "tuning.mk": withoutComments(tuning),
    "preludes.awk": withoutComments(preludes),
  });
  const unshipped = ["doc", "selftest", "install-man", "install-info", "install-mkheaders", "lto.install-common"];
  const skip = [...unshipped, `lto-dump${executableSuffix(host.tuple)}`].map((goal) => `-o ${goal}`);
  const options = sh`-f Makefile -f $build/settings.mk -f ${helpers}/tuning.mk`;
  const overrides = [...skip, ...portOverrides(spec)].join(" ");
  // GCC would look for the C library's limits.h now, and without it there is no PATH_MAX.
  const limits = `LIMITS_H_TEST=${spec.libc.hosted}`;
  return derivation({
    name: "gcc",
    host: host.tuple.text,
    target: spec.target.text,
    cost: 700,
    tools: BUILD_TOOLS,
    compilerCache: true,
    script: lines(
      useHostAndTargetTools(spec, host, inputs),
      phase("configure"),
      NO_CACHE_IN_CONFIGURE,
      configureGcc(spec, { sources, host, math: inputs.math }),
      confirmCpuNames(spec, sources),
      phase("compile"),
      writeSettings(spec, host, inputs.math, helpers),
      // The build machine's own copies of libiberty and libcpp serve only the generators.
      sh`options="${options} "${overrides}
make all-gcc ${limits} CFLAGS_FOR_BUILD="-Og -std=gnu17" CXXFLAGS_FOR_BUILD=-Og MAKEINFO=missing TARGET-gcc="$options all"`,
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

/** The makefile that is read between GCC's own and `tuning.mk`. */
function writeSettings(spec: GccSpec, host: Compiler, math: MathLibraries, helpers: Derivation): Script {
  const includes = Object.values(math).map((tree) => sh`-I$(realpath -sm --relative-to=gcc ${tree}/usr/include)`);
  const levels = hasUsersLevel(host) ? ["lightly_run", "seldom_run"] : [];
  const settings = ["override ISLINC =", ...levels.map((name) => `override ${name} =`), ...multilibSettings(spec)];
  return sh`printf '%s\n' "tuning = ${helpers}" "override GMPINC = ${includes}" ${settings} > settings.mk`;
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
