import { atLeast } from "../../common/versions.js";
import { derivation, local } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { LINUX } from "../packages/linux.js";
import { type Compiler, flagsFor, linkCompiler, sysrootOf } from "../std/compiler.js";
import type { Component } from "../std/component.js";
import { buildroot, tarball } from "../std/download-sites.js";
import { phase, relativizeLinks } from "../std/shell.js";
import { versionOf } from "../std/spec.js";
import { fileName, UNPACK_FUNCTIONS } from "../std/unpack.js";
import type { BuiltLibc, LibcInputs, LibcSpec } from "./libc.js";
import releases from "./releases/uclibc.json";

const UCLIBC: Component<"uclibc"> = {
  name: "uclibc",
  license: "LGPL-2.1-or-later",
  cpe: "uclibc-ng_project:uclibc-ng",
  hasNoConfigure: true,
  releases,
  defaultVersion: "1.0.54",
  debianFallback: "1.0.35",
  file: tarball("uClibc-ng", "xz"),
  baseUrls: (version) => [`https://downloads.uclibc-ng.org/releases/${version}`, buildroot("uclibc")],
};

/** What libstdc++, libgomp and most programs expect of a C library. */
const FEATURES = `
  UCLIBC_HAS_THREADS_NATIVE UCLIBC_HAS_WCHAR UCLIBC_HAS_SSP UCLIBC_HAS_IPV6 UCLIBC_HAS_FENV UCLIBC_HAS_LIBUTIL DO_C99_MATH
  DO_XSI_MATH UCLIBC_SUSV3_LEGACY UCLIBC_SUSV4_LEGACY UCLIBC_HAS_NFTW UCLIBC_HAS_GNU_GLOB UCLIBC_HAS_PRINTF_M_SPEC
  UCLIBC_HAS_PROGRAM_INVOCATION_NAME UCLIBC_HAS_RESOLVER_SUPPORT LDSO_RUNPATH UCLIBC_CTOR_DTOR`
  .trim()
  .split(/\s+/);

function settings(spec: LibcSpec): string[] {
  const { target, cpu } = spec;
  const { architecture, traits, system } = target;
  const name = target.cpu === "sparc64" || target.cpu === "riscv32" ? target.cpu : architecture.uclibc;
  const isSoft = cpu.float === "soft" || (architecture.name === "arm" && cpu.float === undefined);
  const on = [
    `TARGET_${name}`,
    `ARCH_WANTS_${traits.endian.toUpperCase()}_ENDIAN`,
    ...(system.includes("eabi") ? ["CONFIG_ARM_EABI"] : []),
    ...(target.cpu.startsWith("mips64") ? [`CONFIG_MIPS_${cpu.abi === "n32" ? "N32" : "N64"}_ABI`] : []),
    // MIPS has its own form of the GNU hash table, in which uClibc-ng's loader finds no symbols.
    ...(architecture.name === "mips" ? [] : ["LDSO_GNU_HASH_SUPPORT"]),
    ...FEATURES,
  ];
  // From 1.0.49 on, 32-bit ports use the system calls for 64-bit time, which came with Linux 5.1.
  const time = atLeast(versionOf(spec, LINUX), "5.1") ? [] : ["UCLIBC_USE_TIME64=n"];
  return [...on.map((option) => `${option}=y`), `UCLIBC_HAS_FPU=${isSoft ? "n" : "y"}`, ...time];
}

/** The user's settings file, converted to the encoding and line endings that kconfig reads. */
function userSettings(path: string): Derivation {
  return derivation({
    name: "libc-settings",
    script: sh`${UNPACK_FUNCTIONS}
file=${local(path, "libc-config")}/${fileName(path)}
[ -f "$file" ] || refuse "libcConfig names the directory" ${`${path}.`} "Name a file of settings."
as_text "$file" ${path} | tr -d '\r' > "$out/settings"`,
  });
}

/** Before 1.0.52, the build's own `unifdef` has a variable named `constexpr`, which C23 reserves. */
const MAKE = sh`make HOSTCC="gcc -std=gnu17"`;

/** Later settings win, so the user's follow xt's. The paths come last because the user must not override them. */
function configure({ spec, sources }: LibcInputs, compiler: Compiler): Script {
  const { libcConfig } = spec.options;
  return lines(
    linkCompiler(compiler),
    phase("configure"),
    sh`cp -a ${sources}/. .
printf '%s\n' ${settings(spec)} > .config`,
    libcConfig !== undefined && sh`cat ${userSettings(libcConfig)}/settings >> .config`,
    sh`printf '\n%s="%s"' KERNEL_HEADERS ${sysrootOf(compiler)}/usr/include RUNTIME_PREFIX / DEVEL_PREFIX /usr/ \
  CROSS_COMPILER_PREFIX ${spec.target.text}- UCLIBC_EXTRA_CFLAGS ${flagsFor(compiler)} >> .config
${MAKE} olddefconfig`,
  );
}

export const uclibc: BuiltLibc<"uclibc"> = {
  name: UCLIBC.name,
  component: UCLIBC,
  os: "linux",
  hosted: true,
  portedSince: ({ uclibc: port }, { name }) => (port && !name.startsWith("powerpc64") ? "0" : undefined),
  facts: () => ({ hasLoaderCache: true }),

  build(inputs) {
    const common = { target: inputs.spec.target.text, tools: ["gcc", "make"] };
    const headers = derivation({
      ...common,
      name: "libc-headers",
      cost: 15,
      script: lines(configure(inputs, inputs.compiler), sh`${MAKE} install_headers PREFIX="$out"`),
    });
    return derivation({
      ...common,
      name: "libc",
      cost: 90,
      script: lines(
        configure(inputs, inputs.withLibgcc(headers)),
        phase("build"),
        sh`${MAKE}
${MAKE} install PREFIX="$out"`,
        relativizeLinks(sh`"$out"`),
      ),
    });
  },
};
