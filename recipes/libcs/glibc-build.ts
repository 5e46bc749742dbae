import { atLeast } from "../../common/versions.js";
import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { oldMake } from "../packages/make.js";
import { buildName } from "../platform/machine.js";
import type { OtherAbi } from "../platform/other-abis.js";
import { prefixed, toolSettings } from "../platform/tool-names.js";
import { type Compiler, flagsFor, linkCompiler, rootCompiler, sysrootOf } from "../std/compiler.js";
import type { Component } from "../std/component.js";
import { configureFlags, off } from "../std/package/build-systems/autotools.js";
import { hostLibraries } from "../std/package/builder.js";
import { merge, phase, relativizeLinks } from "../std/shell.js";
import { extraFlags, versionOf } from "../std/spec.js";
import type { LibcInputs } from "./libc.js";

interface Build extends LibcInputs {
  version: string;
  ownFlags: readonly string[];
}

const TOOLS = ["gcc", "make", "gawk", "bison", "m4", "python3"];

/** Newer GCCs refuse what older releases do. The flags are part of CC, so that assembly and `configure` get them too. */
function compatibilityFlags({ spec: { gccVersion }, version }: Build): string[] {
  return [
    ...(atLeast(version, "2.31") ? [] : ["-fcommon", "-Wno-implicit-int"]),
    ...(atLeast(gccVersion, "14") && !atLeast(version, "2.32") ? ["-fpermissive"] : []),
    ...(atLeast(gccVersion, "15") && !atLeast(version, "2.41") ? ["-std=gnu11"] : []),
  ];
}

/** Old releases link programs for these answers, and there is no C library yet to link with. */
function settingsOfOldReleases({ spec, version }: Build) {
  return {
    ...(!atLeast(version, "2.32") && { "obsolete-rpc": true }),
    ...(!atLeast(version, "2.30") && { libc_cv_forced_unwind: true, libc_cv_c_cleanup: true }),
    ...(!atLeast(version, "2.25") && { libc_cv_ssp: false, libc_cv_ssp_strong: false }),
    ...(!atLeast(version, "2.20") && { "add-ons": "nptl,ports" }),
    // It tests the preprocessor on GCC's <limits.h>, which would look for the library's own.
    ...(!atLeast(version, "2.18") && { CPP: `${prefixed(spec.target, "gcc")} -E -D_LIBC_LIMITS_H_` }),
  };
}

/** Under make 4.4, a release before 2.32 remakes its makefiles for ever. */
function useOldMake({ spec, version }: Build): Script | undefined {
  if (atLeast(version, "2.32") || !atLeast(spec.makeVersion() ?? "0", "4.4")) return undefined;
  const { make } = hostLibraries(spec, rootCompiler(spec.build), { make: oldMake });
  return sh`export PATH=${make}/usr/bin:$PATH MAKE=make`;
}

function configure(build: Build, compiler: Compiler, abi?: OtherAbi): Script {
  const { spec, sources } = build;
  const { target } = spec;
  const words = [...(abi ? [`-${abi.name}`] : []), ...compatibilityFlags(build)];
  const flags = configureFlags({
    ...off("werror", "profile", "nscd", "build-nscd", "timezone-tools"),
    ...settingsOfOldReleases(build),
    kernel: spec.options.minKernel,
    with: { headers: sh`${sysrootOf(compiler)}/usr/include`, ...off("gd", "selinux") },
    BUILD_CC: "gcc",
    CC: [prefixed(target, "gcc"), ...words].join(" "),
    CXX: "false",
    CFLAGS: flagsFor(compiler, "-O2"),
    ac_cv_path_BASH_SHELL: "/bin/bash",
  });
  const host = abi ? `${abi.cpu}-${target.system}` : target.text;
  // Every CPU gets the same library directories. Only the dynamic loader goes where the ABI puts it.
  const directory = abi?.directory ?? "lib";
  const places = [`slibdir=/${directory}`, `libdir=/usr/${directory}`, ...(abi ? ["rtlddir=/lib"] : [])];
  return lines(
    linkCompiler(compiler),
    useOldMake(build),
    abi && sh`export ${toolSettings(target, ["ar", "nm", "ranlib", "readelf"])}`,
    phase("configure"),
    sh`printf '%s\n' ${places} > configparms
${sources}/configure --prefix=/usr --build=${buildName(spec.build)} --host=${host} ${flags} ${build.ownFlags}
echo 'CXX =' >> configparms`,
  );
}

/** Before 2.20, the loader has no directory of its own and goes with the libraries. */
function linkLoader({ spec }: Build): Script {
  return sh`loader=$(${prefixed(spec.target, "gcc")} -### -x c /dev/null 2>&1 | sed -nE 's/.* -dynamic-linker "?([^ "]+).*/\1/p')
[ -e "$out$loader" ] || { mkdir -p "$out\${loader%/*}"; ln -s "/lib/\${loader##*/}" "$out$loader"; }`;
}

/** glibc, laid out as in the sysroot. Another ABI adds only its libraries and the headers that differ. */
export function buildGlibc(component: Component, inputs: LibcInputs): Derivation {
  const { spec, otherAbis } = inputs;
  const build = { ...inputs, version: versionOf(spec, component), ownFlags: extraFlags(spec, component) };
  const common = {
    target: spec.target.text,
    tools: TOOLS,
    optionalTools: atLeast(build.version, "2.32") ? [] : ["perl"],
  };
  const headers = derivation({
    ...common,
    name: "libc-headers",
    cost: 30,
    script: lines(
      configure(build, inputs.compiler),
      sh`make install-bootstrap-headers=yes install-headers install_root="$out"`,
      // Only the full install writes this one.
      sh`touch "$out/usr/include/gnu/stubs.h"`,
    ),
  });
  const compiler = inputs.withLibgcc(headers);
  const compile = (abi?: OtherAbi) =>
    lines(configure(build, compiler, abi), phase("build"), sh`make`, phase("install"));
  const others = otherAbis.map((abi) =>
    derivation({
      ...common,
      name: `libc-${abi.name}`,
      cost: 450,
      script: lines(
        compile(abi),
        sh`make install install_root="$build/stage"
cd stage
cp -a --parents lib/ld-* ${abi.directory} usr/${abi.directory} usr/include/gnu/*-32.h "$out"`,
        relativizeLinks(sh`"$out"`),
      ),
    }),
  );
  const own = derivation({
    ...common,
    name: "libc",
    cost: 450,
    script: lines(
      compile(),
      sh`make install install_root="$out"`,
      !atLeast(build.version, "2.20") && linkLoader(build),
      relativizeLinks(sh`"$out"`),
    ),
  });
  if (others.length === 0) return own;
  return derivation({ name: "libc-multilib", target: spec.target.text, script: merge(sh`"$out"`, ...others, own) });
}
