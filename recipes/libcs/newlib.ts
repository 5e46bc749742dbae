import { atLeast } from "../../common/versions.js";
import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import { linkEveryMultilib, program } from "../std/check-case.js";
import { flagsFor, hasUsersLevel, linkCompiler, stripDebugging } from "../std/compiler.js";
import type { Component } from "../std/component.js";
import { tarball } from "../std/download-sites.js";
import type { Fix } from "../std/fix.js";
import { phase } from "../std/shell.js";
import { extraFlags } from "../std/spec.js";
import type { BuiltLibc, FirmwareStyle, LibcSpec, LibcVariant, Memory } from "./libc.js";
import releases from "./releases/newlib.json";
import { copyAsVariant } from "./variant.js";

/** The flag is unused, and newlib's list of exit handlers has the same name. */
const HIDE_ATEXIT_FLAG: Fix = {
  name: "powerpc-atexit",
  reason: "PowerPC's start files export __atexit, so programs that call exit do not link.",
  versions: ["0", "99"],
  isFor: ({ architecture }) => architecture.name === "powerpc",
  edit: (edit) =>
    lines(...["crt0.S", "sim-crt0.S"].map((file) => edit(`libgloss/rs6000/${file}`, "/globl.*(__atexit)/d"))),
};

/** A program gets these stubs only by asking for them. */
const QUIET_STUBS: Fix = {
  name: "quiet-stubs",
  reason: "Every link with nosys.specs warns of each stub, even of those that it then discards.",
  versions: ["4.2", "4.6"],
  edit: (edit) => edit("libgloss/libnosys/warning.h", "s/^#ifdef HAVE_GNU_LD$/#if 0/"),
};

const NANO_CXX_ON_RISCV: Fix = {
  name: "riscv-nano-cxx",
  reason: "RISC-V's nano.specs links the libstdc++ that was compiled for the full library's structures.",
  versions: ["0", "99"],
  isFor: ({ architecture }) => architecture.name === "riscv",
  edit: (edit) =>
    edit(
      "libgloss/riscv/nano.specs",
      "s/^%(nano_link) .*/& %:replace-outfile(-lstdc++ -lstdc++_nano) %:replace-outfile(-lsupc++ -lsupc++_nano)/",
    ),
};

const NANO_SEMIHOSTING_ON_RISCV: Fix = {
  name: "riscv-nano-semihosting",
  reason: "Of RISC-V's nano.specs and semihost.specs, the later one drops the other's library.",
  versions: ["4.1", "99"],
  isFor: ({ architecture }) => architecture.name === "riscv",
  edit: (edit) =>
    lines(
      edit("libgloss/riscv/semihost.specs", "s/ -lc / %{specs=nano.specs:-lc_nano;:-lc} /"),
      edit("libgloss/riscv/nano.specs", "s/-lgloss_nano/%{specs=semihost.specs:-lsemihost;:&}/"),
    ),
};

const NEWLIB: Component<"newlib"> = {
  name: "newlib",
  license: "LicenseRef-COPYING.NEWLIB",
  cpe: "newlib_project:newlib",
  releases,
  fixes: [HIDE_ATEXIT_FLAG, QUIET_STUBS, NANO_CXX_ON_RISCV, NANO_SEMIHOSTING_ON_RISCV],
  supported: ["3.3", "4.6"],
  defaultVersion: "4.5.0.20241231",
  file: tarball("newlib", "gz"),
  baseUrls: () => ["https://sourceware.org/pub/newlib", "https://mirrors.kernel.org/sourceware/newlib"],
};

const FULL = ["--enable-newlib-io-long-long", "--enable-newlib-io-c99-formats"];
const SMALL = [
  ...["nano-malloc", "nano-formatted-io", "reent-small", "global-atexit"].map((name) => `--enable-newlib-${name}`),
  ...["fvwrite-in-streamio", "fseek-optimization", "wide-orient", "unbuf-stream-opt"].map(
    (name) => `--disable-newlib-${name}`,
  ),
  "--enable-lite-exit",
];
/** At -O2, the code for C99's formats would add a tenth to a program that prints. Every make reads this file first. */
const SMALL_PRINTF = sh`echo '%printf.o: override CFLAGS += -Os' > "$build/printf.mk"
export MAKEFILES="$build/printf.mk"`;
const SECTIONS = ["-ffunction-sections", "-fdata-sections"];

/** The architectures whose libgloss has `nano.specs`, and a `nosys.specs` that links with no board's files. */
const WITH_SPECS = ["arm", "riscv"];
/** The architectures whose libgloss has a default `crt0.o`. */
const WITH_START_FILE = ["arm", "aarch64", "riscv"];
/**
 * The architectures whose start files lack `_fini`. With --enable-newlib-register-fini, `exit` would not link there.
 */
const WITHOUT_FINI = ["powerpc", "microblaze", "msp430"];

const NANO_BUILD = "newlib-nano";
const NANO: LibcVariant = { name: "nano", headers: NANO_BUILD, cflags: ["-Os", ...SECTIONS], hasExceptions: false };

const isFor = ({ target }: LibcSpec, ...architectures: string[]) => architectures.includes(target.architecture.name);
const hasNano = (spec: LibcSpec) => isFor(spec, ...WITH_SPECS);

function firmware(spec: LibcSpec, memory?: Memory): FirmwareStyle[] {
  const style = (name: string, ...flags: string[]): FirmwareStyle => ({
    name,
    c: flags,
    cxx: flags,
    needsStartUp: true,
  });
  if (!memory) return [style("newlib")];
  // qemu may put the stack at the end of the flash, which is writable there, and the heap must lie below it.
  const board = isFor(spec, "arm")
    ? ["--specs=rdimon.specs", `-Wl,--section-start=.vectors=${memory.flash}`]
    : ["--specs=semihost.specs", `-Wl,-Ttext-segment=${memory.flash},--entry=reset`];
  return [style("newlib", ...board), { ...style(NANO_BUILD, ...board, "--specs=nano.specs"), lacksExceptions: true }];
}

export const newlib: BuiltLibc<"newlib"> = {
  name: NEWLIB.name,
  component: NEWLIB,
  os: "bare",
  hosted: true,
  portedSince: ({ name }) => (name === "avr" || name === "loongarch" ? undefined : "0"),
  facts: () => ({ family: "newlib", unimplemented: ["getentropy", "arc4random"] }),
  variants: (spec) => (hasNano(spec) ? [NANO] : []),
  otherBuilds: [NANO_BUILD],
  firmware,
  fallbackLink: ({ architecture }) => ({
    specs: { endfile: "+ --start-group -lnosys -lc --end-group" },
    checkFlags: WITH_START_FILE.includes(architecture.name)
      ? undefined
      : "-nostartfiles -Wl,--start-group -lc -lnosys -Wl,--end-group",
  }),

  cases(spec) {
    const withStubs = (compiler: string, ...args: string[]) =>
      hasNano(spec) && sh`tool ${compiler} --specs=nosys.specs -o main ${args}`;
    return {
      "every multilib": linkEveryMultilib("hello.c", ["-lm", "-lc", "-lgcc"]),
      "nosys.specs": withStubs("gcc", "hello.c", "-lm"),
      "nano.specs with nosys.specs": withStubs("gcc", "--specs=nano.specs", "hello.c", "-lm"),
      "C++ with nosys.specs": spec.languages.includes("c++") && withStubs("g++", "catcher.cc", "thrower.cc"),
      "-msim": isFor(spec, "powerpc") && program("gcc", "-msim", "hello.c", "-lm"),
    };
  },

  build({ spec, sources, compiler }) {
    const { text } = spec.target;
    // GCC 14 turned warnings that libgloss triggers on many CPUs into errors.
    const compatibilityFlags = atLeast(spec.gccVersion, "14") ? ["-std=gnu17", "-fpermissive"] : [];
    const finalisers = isFor(spec, ...WITHOUT_FINI) ? [] : ["--enable-newlib-register-fini"];
    const stage = (name: string, cflags: readonly string[], features: string[]) =>
      lines(
        phase(name),
        sh`mkdir "$build"/${name}
cd "$build"/${name}
${sources}/configure --prefix=/ --target=${text} --disable-nls --disable-dependency-tracking \
  --disable-newlib-supplied-syscalls --enable-newlib-retargetable-locking ${features} \
  CFLAGS_FOR_TARGET=${flagsFor(compiler, ...cflags, ...compatibilityFlags)} MAKEINFO=true
make MAKEINFO=true
make install MAKEINFO=true DESTDIR="$PWD/stage"`,
      );
    return derivation({
      name: "libc",
      target: text,
      cost: 200,
      tools: ["gcc", "make"],
      script: lines(
        linkCompiler(compiler),
        !hasUsersLevel(compiler) && SMALL_PRINTF,
        stage("full", ["-O2", ...SECTIONS], [...FULL, ...finalisers, ...extraFlags(spec, NEWLIB)]),
        sh`cp -a stage/${text}/. "$out"`,
        hasNano(spec) &&
          lines(
            stage(NANO.name, NANO.cflags, [...SMALL, ...extraFlags(spec, { ...NEWLIB, name: NANO_BUILD })]),
            sh`install -D -m 644 -t "$out"/include/${NANO_BUILD} stage/${text}/include/newlib.h`,
            copyAsVariant(NANO, ["c", "g", "m", "rdimon", "gloss"], sh`stage/${text}`, sh`"$out"`),
          ),
        !spec.options.debugInfo && stripDebugging(compiler),
      ),
    });
  },
};
