import { atLeast } from "../../common/versions.js";
import { derivation } from "../../engine/model/derivation.js";
import type { Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { linkEveryMultilib, program } from "../std/check-case.js";
import type { Component } from "../std/component.js";
import { targetFlags, useCrossCompiler } from "../std/cross-compiler.js";
import { tarball } from "../std/download-sites.js";
import { BUILD_TOOLS } from "../std/platform.js";
import { phase } from "../std/shell.js";
import { type FixUp, source } from "../std/source.js";
import { extraFlags } from "../std/spec.js";
import type { BuiltLibc, LibcSpec } from "./libc.js";
import releases from "./releases/newlib.json";

const NEWLIB: Component<"newlib"> = {
  name: "newlib",
  license: "LicenseRef-COPYING.NEWLIB",
  releases,
  supported: ["3.3", "4.6"],
  defaultVersion: "4.5.0.20241231",
  file: tarball("newlib", "gz"),
  baseUrls: () => ["https://sourceware.org/pub/newlib", "https://mirrors.kernel.org/sourceware/newlib"],
};

const FULL = ["--enable-newlib-io-long-long", "--enable-newlib-io-c99-formats"];
const NANO = [
  ...["nano-malloc", "nano-formatted-io", "reent-small", "global-atexit"].map((name) => `--enable-newlib-${name}`),
  ...["fvwrite-in-streamio", "fseek-optimization", "wide-orient", "unbuf-stream-opt"].map(
    (name) => `--disable-newlib-${name}`,
  ),
  "--enable-lite-exit",
];
const SECTIONS = ["-ffunction-sections", "-fdata-sections"];

/** The architectures whose libgloss has `nano.specs`, and a `nosys.specs` that links with no board's files. */
const WITH_SPECS = ["arm", "riscv"];
/**
 * The architectures whose start files lack `_fini`. With --enable-newlib-register-fini, `exit` would not link there.
 */
const WITHOUT_FINI = ["powerpc", "microblaze", "msp430"];

/** PowerPC's start files export an unused flag named `__atexit`, which clashes with newlib's list of exit handlers. */
const hideAtexitFlag: FixUp = (edit) =>
  lines(...["crt0.S", "sim-crt0.S"].map((file) => edit(`libgloss/rs6000/${file}`, "/globl.*(__atexit)/d")));

const isFor = ({ target }: LibcSpec, ...architectures: string[]) => architectures.includes(target.architecture.name);
const hasNano = (spec: LibcSpec) => isFor(spec, ...WITH_SPECS);
const newlibSource = (spec: LibcSpec) => source(spec, NEWLIB, isFor(spec, "powerpc") ? { fixUp: hideAtexitFlag } : {});

/** Copies some libraries from under `$from` to the same places under `$to`, named as `nano.specs` expects. */
function copyAsNano(...names: string[]): Script {
  return sh`for name in ${names}; do
  find "$from/lib" -name "lib$name.a" -printf '%P\n' | while read -r path; do
    install -D -m 644 "$from/lib/$path" "$to/lib/\${path%.a}_nano.a"
  done
done`;
}

export const newlib: BuiltLibc<"newlib"> = {
  name: NEWLIB.name,
  component: NEWLIB,
  os: "bare",
  hosted: true,
  source: newlibSource,
  gccFlags: () => ["--with-newlib"],
  // newlib declares these functions, but few boards implement the system call behind them. If libstdc++ used them, no
  // program with a std::string would link.
  libstdcxxCacheVariables: ["glibcxx_cv_getentropy=no", "glibcxx_cv_arc4random=no"],

  cases(spec) {
    const withSpecs = hasNano(spec);
    const hasCxx = spec.languages.includes("c++");
    return {
      "every multilib": linkEveryMultilib("hello.c", ["-lm", "-lc", "-lgcc"]),
      "nosys.specs": withSpecs && program("gcc", "--specs=nosys.specs", "hello.c", "-lm"),
      "nano.specs": withSpecs && program("gcc", "--specs=nano.specs", "--specs=nosys.specs", "hello.c", "-lm"),
      "C++": withSpecs && hasCxx && program("g++", "--specs=nosys.specs", "catcher.cc", "thrower.cc"),
      "C++ with semihosting":
        isFor(spec, "arm") && hasCxx && program("g++", "--specs=rdimon.specs", "catcher.cc", "thrower.cc"),
      "-msim": isFor(spec, "powerpc") && program("gcc", "-msim", "hello.c", "-lm"),
    };
  },

  build({ spec, cross }) {
    const { text } = spec.target;
    const sources = newlibSource(spec);
    // GCC 14 turned warnings that libgloss triggers on many CPUs into errors.
    const compatibilityFlags = atLeast(spec.gccVersion, "14") ? ["-std=gnu17", "-fpermissive"] : [];
    const finalisers = isFor(spec, ...WITHOUT_FINI) ? [] : ["--enable-newlib-register-fini"];
    const variant = (name: string, optimisation: string, features: string[]) =>
      lines(
        phase(name),
        targetFlags(spec, sources, [optimisation, ...SECTIONS, ...compatibilityFlags]),
        sh`mkdir "$build"/${name}
cd "$build"/${name}
${sources}/configure --prefix=/ --target=${text} --disable-nls --disable-dependency-tracking \
  --disable-newlib-supplied-syscalls --enable-newlib-retargetable-locking ${features} \
  CFLAGS_FOR_TARGET="$flags" MAKEINFO=true
make MAKEINFO=true
make install MAKEINFO=true DESTDIR="$PWD/stage"`,
      );
    return derivation({
      name: "libc",
      target: text,
      cost: 200,
      tools: ["gcc", "make"],
      script: lines(
        useCrossCompiler(spec, cross, []),
        variant("full", "-O2", [...FULL, ...finalisers, ...extraFlags(spec, NEWLIB)]),
        sh`cp -a stage/${text}/. "$out"`,
        hasNano(spec) &&
          lines(
            variant("nano", "-Os", NANO),
            sh`from=stage/${text} to=$out
install -D -m 644 -t "$out/include/newlib-nano" "$from/include/newlib.h"`,
            copyAsNano("c", "g", "m", "rdimon", "gloss"),
          ),
      ),
    });
  },

  /** newlib-nano lays its structures out differently, so `nano.specs` needs a libstdc++ compiled against it. */
  addOn(spec, configureLibraries) {
    if (!hasNano(spec) || !spec.languages.includes("c++")) return undefined;
    const { text } = spec.target;
    return derivation({
      name: "libstdc++-nano",
      target: text,
      cost: 150,
      tools: BUILD_TOOLS,
      script: lines(
        configureLibraries(["-Os", ...SECTIONS]),
        sh`cp "$prefix"/${text}/include/{newlib-nano/,}newlib.h
libraries all-target-libgcc
libraries all-target-libstdc++-v3 CXXFLAGS_FOR_TARGET="$flags -fno-exceptions"
libraries install-target-libstdc++-v3 DESTDIR="$build/stage"
from="$build/stage$prefix"/${text} to="$out"/${text}`,
        copyAsNano("stdc++", "supc++"),
      ),
    });
  },
};
