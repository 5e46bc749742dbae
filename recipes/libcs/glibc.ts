import { atLeast } from "../../common/versions.js";
import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, type Script, sh } from "../../engine/model/script.js";
import { OptionError } from "../problem.js";
import { phase, relativizeLinks } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec, sysrootPath } from "../spec.js";
import { targetFlags, useCrossCompiler } from "../target.js";
import type { Libc, LibcInputs } from "./libc.js";

/** The glibc versions at which GCC changes how it is configured. Between two of them, a bump keeps the compiler. */
const GCC_THRESHOLDS = ["2.32", "2.23", "2.19", "2.17"];

/** The oldest GCC and binutils that glibc's `configure` accepts, from each release that raised them. */
const FLOORS = [
  { glibc: "2.42", gcc: "12.1", binutils: "2.39" },
  { glibc: "2.17", gcc: "8", binutils: "2.26" },
];

const TOOLS = ["gcc", "make", "gawk", "bison", "m4", "python3"];

function glibcSource(spec: Spec): Derivation {
  return source(spec, "glibc", {
    fixUp: sh`# Debian's tarball lacks the manual.
[ -d manual ] || sed -i 's/ wctype manual / wctype /' Makeconfig`,
  });
}

function configure({ spec, cross, kernelHeaders }: LibcInputs, libgcc?: Derivation): Script {
  const { target, build, config, versions } = spec;
  const sources = glibcSource(spec);
  // GCC 10 stopped merging common symbols, and GCC 14 made errors of what older glibc does.
  const leniency = [
    ...(atLeast(versions.glibc, "2.31") ? [] : ["-fcommon"]),
    ...(atLeast(versions.gcc, "14") && !atLeast(versions.glibc, "2.32") ? ["-fpermissive"] : []),
    ...(atLeast(versions.gcc, "15") && !atLeast(versions.glibc, "2.41") ? ["-std=gnu11"] : []),
  ];
  return lines(
    useCrossCompiler(spec, cross, [kernelHeaders], libgcc),
    phase("configure"),
    targetFlags(spec, sources, ["-O2", ...leniency]),
    // One library directory for every CPU. The loader alone goes where the ABI says.
    sh`printf 'slibdir=/lib\nlibdir=/usr/lib\n' > configparms
${sources}/configure --prefix=/usr --build=${`${build.cpu}-build-${build.system}`} --host=${target.text} \
  --with-headers="$prefix"/${sysrootPath(spec)}/usr/include --disable-werror --disable-profile --without-gd \
  --without-selinux --disable-nscd --disable-build-nscd --disable-timezone-tools \
  ${config.minKernel === undefined ? [] : `--enable-kernel=${config.minKernel}`} \
  BUILD_CC=gcc CXX=false CFLAGS="$flags" ac_cv_path_BASH_SHELL=/bin/bash ${extraFlags(spec, "glibc")}
echo 'CXX =' >> configparms`,
  );
}

export const glibc: Libc = {
  name: "glibc",
  os: "linux",
  hosted: true,
  source: glibcSource,

  gccFlags: ({ versions }) => [
    `--with-glibc-version=${GCC_THRESHOLDS.find((threshold) => atLeast(versions.glibc, threshold)) ?? "2.17"}`,
    // So that the same compiler also serves a sysroot made from Debian's packages.
    "--enable-multiarch",
  ],

  refuse({ versions, config }) {
    const floors = FLOORS.find((floor) => atLeast(versions.glibc, floor.glibc));
    for (const tool of ["gcc", "binutils"] as const) {
      if (!floors || config.sysroot !== undefined || atLeast(versions[tool], floors[tool])) continue;
      throw new OptionError(
        `versions.${tool}`,
        `glibc ${versions.glibc} needs ${tool} ${floors[tool]} or later. Raise it, or lower versions.glibc.`,
      );
    }
  },

  build(inputs) {
    const { spec, libgcc } = inputs;
    const headers = derivation({
      name: "libc-headers",
      target: spec.target.text,
      cost: 30,
      tools: TOOLS,
      script: lines(
        configure(inputs),
        sh`make install-bootstrap-headers=yes install-headers install_root="$out"
# Only the full install writes this one.
touch "$out/usr/include/gnu/stubs.h"`,
      ),
    });
    return derivation({
      name: "libc",
      target: spec.target.text,
      cost: 450,
      tools: TOOLS,
      script: lines(
        configure(inputs, libgcc(headers)),
        phase("build"),
        sh`make`,
        phase("install"),
        sh`make install install_root="$out"`,
        relativizeLinks(sh`"$out"`),
      ),
    });
  },
};
