import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { headerPath, sysrootPath } from "../../platform/layout.js";
import { executableSuffix } from "../../platform/tool-names.js";
import { BUILD_TOOLS, type Platform, usePlatform } from "../../std/platform.js";
import { merge, phase, STAGE, textTree, unstage } from "../../std/shell.js";
import { configureGcc } from "./configure.js";
import { multilibSettings } from "./multilib.js";
import type { GccSpec } from "./options.js";
import preludes from "./preludes.awk?raw";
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
export function gcc(spec: GccSpec, host: Platform, { math, binutils, crossGcc }: GccInputs): Derivation {
  const helpers = textTree("gcc-tuning", { "tuning.mk": tuning, "preludes.awk": preludes });
  const unshipped = ["doc", "selftest", "install-man", "install-info", "install-mkheaders", "lto.install-common"];
  const skip = [...unshipped, `lto-dump${executableSuffix(host.tuple)}`].map((goal) => `-o ${goal}`).join(" ");
  const headers = sh`"$prefix"/${sysrootPath(spec)}/${headerPath(spec)}`;
  const includes = Object.values(math).map((library) => sh`"-I$(realpath -sm --relative-to=gcc ${library}/include)"`);
  return derivation({
    name: "gcc",
    host: host.tuple.text,
    target: spec.target.text,
    cost: 700,
    tools: BUILD_TOOLS,
    compilerCache: true,
    script: lines(
      usePlatform(host),
      // When the host is the target, `crossGcc` has the same name as the host's compiler but no C library to link with.
      // Full paths pick the right one.
      host.compiler && sh`CC=${host.compiler}/bin/"$CC" CXX=${host.compiler}/bin/"$CXX"`,
      merge(sh`"$prefix"`, binutils, crossGcc),
      sh`PATH="$prefix/bin:$PATH"
mkdir -p ${headers}`,
      // Without this header, `--with-newlib` makes libgcc do without a C library, and then exceptions abort.
      spec.libc.hosted && sh`touch ${headers}/stdio.h`,
      phase("configure"),
      // Caching the thousands of tiny test compiles costs more than it saves.
      sh`echo 'export CCACHE_DISABLE=1' > site
export CONFIG_SITE="$build/site"`,
      configureGcc(spec, host, math),
      phase("compile"),
      sh`includes=(${includes})
printf 'tuning = %s\noverride GMPINC = %s\noverride ISLINC =\n' ${helpers} "\${includes[*]}" > settings.mk`,
      // An -O level from the user applies to every file, so tuning.mk must not lower it for some.
      host.cflags?.some((flag) => flag.startsWith("-O")) &&
        sh`printf 'override %s =\n' lightly_run seldom_run >> settings.mk`,
      ...multilibSettings(spec).map((setting) => sh`printf '%s\n' ${setting} >> settings.mk`),
      sh`options="-f Makefile -f $build/settings.mk -f ${helpers}/tuning.mk "${[skip, ...portOverrides(spec)].join(" ")}
# GCC would look for the C library's limits.h now, and without it there is no PATH_MAX.
limits=LIMITS_H_TEST=${String(spec.libc.hosted)}
# The build machine's own copies of libiberty and libcpp serve only the generators.
make all-gcc $limits CFLAGS_FOR_BUILD="-Og -std=gnu17" CXXFLAGS_FOR_BUILD=-Og MAKEINFO=missing TARGET-gcc="$options all"`,
      phase("install"),
      sh`make -C gcc $options install-strip $limits ${STAGE}
make install-strip-lto-plugin ${STAGE}`,
      unstage(),
      sh`find "$out" -name install-tools -prune -exec rm -r {} +
find "$out" -depth -type d -empty -delete`,
      !host.compiler &&
        sh`mkdir "$out"/${GENERATED_FILES}
find gcc -maxdepth 1 -name '*.h' ! -name 'gt-*' ! -name 'gtype-*' ! -name configargs.h -exec cp -t "$out"/${GENERATED_FILES} {} +
sed "s|$prefix|\$(prefix)|g" gcc/libgcc.mvars > "$out"/${GENERATED_FILES}/libgcc.mvars`,
    ),
  });
}
