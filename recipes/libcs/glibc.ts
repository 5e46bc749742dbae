import { OptionError } from "../../common/option-error.js";
import { atLeast } from "../../common/versions.js";
import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { BINUTILS } from "../packages/binutils.js";
import { sysrootPath } from "../platform/layout.js";
import { buildName } from "../platform/machine.js";
import type { Component } from "../std/component.js";
import { targetFlags, useCrossCompiler } from "../std/cross-compiler.js";
import { gnu, tarball } from "../std/download-sites.js";
import { phase, relativizeLinks } from "../std/shell.js";
import { source } from "../std/source.js";
import { extraFlags, versionOf } from "../std/spec.js";
import type { BuiltLibc, LibcInputs, LibcSpec } from "./libc.js";
import releases from "./releases/glibc.json";

const GLIBC: Component<"glibc"> = {
  name: "glibc",
  license: "LGPL-2.1-or-later",
  releases,
  supported: ["2.28", "2.43"],
  defaultVersion: "2.41",
  file: tarball("glibc", "xz"),
  baseUrls: () => gnu("glibc"),
};

/**
 * The glibc versions at which GCC's configuration changes. GCC is told the nearest one at or below the real version, so
 * most glibc upgrades do not rebuild it.
 */
const GCC_THRESHOLDS = ["2.32", "2.23", "2.19", "2.17"];

/** The oldest GCC and binutils that glibc's `configure` accepts, listed for each glibc release that raised them. */
const MINIMUM_VERSIONS = [
  { glibc: "2.42", gcc: "12.1", binutils: "2.39" },
  { glibc: "2.17", gcc: "8", binutils: "2.26" },
];

const TOOLS = ["gcc", "make", "gawk", "bison", "m4", "python3"];

function glibcSource(spec: LibcSpec): Derivation {
  return source(spec, GLIBC, {
    fixUp: (edit) => sh`# Debian's tarball lacks the manual.
if [ ! -d manual ]; then
${edit("Makeconfig", "s/ wctype manual / wctype /")}
fi`,
  });
}

function configure({ spec, cross, kernelHeaders }: LibcInputs, libgcc?: Derivation): Script {
  const { target, build, options, gccVersion } = spec;
  const version = versionOf(spec, GLIBC);
  const sources = glibcSource(spec);
  // GCC 10 stopped merging common symbols, and GCC 14 turned warnings that older glibc triggers into errors.
  const compatibilityFlags = [
    ...(atLeast(version, "2.31") ? [] : ["-fcommon"]),
    ...(atLeast(gccVersion, "14") && !atLeast(version, "2.32") ? ["-fpermissive"] : []),
    ...(atLeast(gccVersion, "15") && !atLeast(version, "2.41") ? ["-std=gnu11"] : []),
  ];
  return lines(
    useCrossCompiler(spec, cross, [kernelHeaders], libgcc),
    phase("configure"),
    targetFlags(spec, sources, ["-O2", ...compatibilityFlags]),
    // Every CPU gets the same library directories. Only the dynamic loader goes where the ABI puts it.
    sh`printf 'slibdir=/lib\nlibdir=/usr/lib\n' > configparms
${sources}/configure --prefix=/usr --build=${buildName(build)} --host=${target.text} \
  --with-headers="$prefix"/${sysrootPath(spec)}/usr/include --disable-werror --disable-profile --without-gd \
  --without-selinux --disable-nscd --disable-build-nscd --disable-timezone-tools \
  ${options.minKernel === undefined ? [] : `--enable-kernel=${options.minKernel}`} \
  BUILD_CC=gcc CXX=false CFLAGS="$flags" ac_cv_path_BASH_SHELL=/bin/bash ${extraFlags(spec, GLIBC)}
echo 'CXX =' >> configparms`,
  );
}

export const glibc: BuiltLibc<"glibc"> = {
  name: GLIBC.name,
  component: GLIBC,
  os: "linux",
  hosted: true,
  source: glibcSource,

  gccFlags: (spec) => [
    `--with-glibc-version=${GCC_THRESHOLDS.find((threshold) => atLeast(versionOf(spec, GLIBC), threshold)) ?? "2.17"}`,
    // This lets the same compiler use a sysroot made from Debian's packages.
    "--enable-multiarch",
  ],

  validate(spec) {
    const version = versionOf(spec, GLIBC);
    const minimum = MINIMUM_VERSIONS.find((row) => atLeast(version, row.glibc));
    const versions = { gcc: spec.gccVersion, binutils: versionOf(spec, BINUTILS) };
    for (const tool of ["gcc", "binutils"] as const) {
      if (!minimum || spec.options.sysroot !== undefined || atLeast(versions[tool], minimum[tool])) continue;
      throw new OptionError(
        `versions.${tool}`,
        `glibc ${version} needs ${tool} ${minimum[tool]} or later. Raise it, or lower versions.glibc.`,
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
