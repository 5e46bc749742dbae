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

/** In the `gcc` output, and in no toolchain: the generated files that GCC's target libraries are built against. */
export const KIT = "kit";

export interface GccInputs {
  math: MathLibraries;
  /** For the target, and running on the build machine, so that `configure` can probe them. */
  binutils: Derivation;
  /** Where the new compiler cannot run on the build machine, its twin that can. */
  twin?: Derivation | undefined;
}

function portOverrides({ target }: GccSpec): string[] {
  return [
    // This port asks for fixincludes even where that is disabled.
    ...(target.os === "windows" ? ["STMP_FIXINC="] : []),
    // This one writes a chapter of the manual into the source tree, which is read-only.
    ...(target.architecture.name === "avr" ? ["TEXI_GCC_FILES="] : []),
  ];
}

/** The compiler proper. It is nearly all of a toolchain's cost, so it depends on no C library. */
export function gcc(spec: GccSpec, host: Platform, { math, binutils, twin }: GccInputs): Derivation {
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
      // Where host is target, the twin has the same name, and it has no C library to link with.
      host.compiler && sh`CC=${host.compiler}/bin/"$CC" CXX=${host.compiler}/bin/"$CXX"`,
      merge(sh`"$prefix"`, binutils, twin),
      sh`PATH="$prefix/bin:$PATH"
mkdir -p ${headers}`,
      // Without this header, `--with-newlib` makes libgcc do without a C library, and then exceptions abort.
      spec.libc.hosted && sh`touch ${headers}/stdio.h`,
      phase("configure"),
      // Caching the thousands of tiny test compiles costs more than it saves.
      sh`echo 'export CCACHE_DISABLE=1' > site && export CONFIG_SITE="$build/site"`,
      configureGcc(spec, host, math),
      phase("compile"),
      sh`includes=(${includes})
printf 'tuning = %s\noverride GMPINC = %s\noverride ISLINC =\n' ${helpers} "\${includes[*]}" > settings.mk`,
      // A level that the user asks for holds for every file.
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
        sh`mkdir "$out"/${KIT}
find gcc -maxdepth 1 -name '*.h' ! -name 'gt-*' ! -name 'gtype-*' ! -name configargs.h -exec cp -t "$out"/${KIT} {} +
sed "s|$prefix|\$(prefix)|g" gcc/libgcc.mvars > "$out"/${KIT}/libgcc.mvars`,
    ),
  });
}
