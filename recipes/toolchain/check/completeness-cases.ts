import { atLeast } from "../../../common/versions.js";
import type { Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import { type Cases, program } from "../../std/check-case.js";
import { type ComponentName, componentNamed } from "../components.js";
import type { ToolchainSpec } from "../spec.js";
import { hasStaticPie } from "./cases.js";

/** The first GCC whose libitm supports each architecture. */
const LIBITM_SINCE: Partial<Record<string, string>> = {
  ...Object.fromEntries("x86 x86_64 arm aarch64 powerpc s390 sparc sh alpha".split(" ").map((name) => [name, "0"])),
  loongarch: "13",
  riscv: "14",
};

/**
 * Tests that a Linux toolchain has what other toolchains ship, and xt's fixes. None applies to a part that comes from
 * the user's own `sources` or `sysroot`, whose `configureFlags` name the feature, or that has `patches`, which may be
 * in a fix's way.
 */
export function completenessCases(spec: ToolchainSpec): Cases {
  return spec.target.os === "linux" ? { ...toolCases(spec), ...runtimeCases(spec), ...libcCases(spec) } : {};
}

function toolCases(spec: ToolchainSpec): Cases {
  return {
    "LTO with the plain ar, nm and ranlib":
      isStock(spec, "gcc", /lto/) &&
      isStock(spec, "binutils", /plugins/) &&
      lines(
        sh`tool gcc -O2 -flto -c seven.c
tool ar rcS libseven.a seven.o
tool ranlib libseven.a
expect_text "T seven" "$(tool nm libseven.a)"`,
        program("gcc", "-O2", "-flto", "uses-seven.c", "libseven.a"),
      ),
    "zstd-compressed sections":
      isStock(spec, "binutils", /zstd/) && atLeast(versionOf(spec, "binutils"), "2.40") && zstdCase(spec),
    // A step has a compiler for the host only where that is the build machine.
    "a GCC plugin": isStock(spec, "gcc", /plugin|gmp|mpfr|mpc/) && spec.host.text === spec.build.text && PLUGIN_CASE,
    "man pages":
      isStock(spec, "gcc") &&
      isStock(spec, "binutils") &&
      sh`empty=$(find "$(in_toolchain share)" -path '*/man/*' -type f -empty -printf '%f ')
[ -z "$empty" ] || fail "these are empty: $empty"`,
  };
}

function zstdCase(spec: ToolchainSpec): Script {
  const hasFlag = isStock(spec, "gcc", /zstd/) && atLeast(spec.gccVersion, "13");
  const flags = hasFlag ? ["-gz=zstd"] : ["a", "l"].map((tool) => `-W${tool},--compress-debug-sections=zstd`);
  return lines(
    sh`tool gcc -g3 ${flags} -c hello.c
[[ $(tool readelf -t hello.o) == *ZSTD* ]] || fail "the assembler did not compress the object"`,
    program("gcc", ...flags, "hello.o", "-lm"),
    sh`[[ $(tool readelf -t main) == *ZSTD* ]] || fail "the linker did not compress the program"`,
  );
}

const PLUGIN_CASE = sh`cp -R "$(tool gcc -print-file-name=plugin)/include" include || fail "the toolchain has no headers for plugins"
g++ -std=gnu++14 -w -fno-rtti -fPIC -shared -Iinclude -MD -MF used -o plugin.so plugin.cc
# Without a sandbox, the machine's own copies could stand in.
for header in gmp.h mpfr.h mpc.h; do expect_text " include/$header" "$(cat used)"; done
tool gcc -fplugin=./plugin.so -fsyntax-only seven.c > said
expect_text ok "$(cat said)"`;

function runtimeCases(spec: ToolchainSpec): Cases {
  const { languages, gccVersion, target, libc } = spec;
  const hasCxx = languages.includes("c++");
  const isPic = hasStaticPie(spec) && isStock(spec, "gcc", /pic/) && ownLibc(spec) !== undefined;
  const staticPie = (compiler: string, ...args: string[]) =>
    isPic && program(compiler, "-fPIE", "-static-pie", ...args);
  const libitmSince = LIBITM_SINCE[target.architecture.name];
  const hasLibitm =
    hasCxx &&
    isStock(spec, "gcc", /libitm/) &&
    libc.name !== "uclibc" &&
    libitmSince !== undefined &&
    atLeast(gccVersion, libitmSince);
  return {
    "OpenMP in a static PIE": staticPie("gcc", "-fopenmp", "openmp.c"),
    "libatomic in a static PIE": staticPie("gcc", "atomic.c", "-latomic"),
    "C++ in a static PIE": hasCxx && staticPie("g++", "catcher.cc", "thrower.cc"),
    "Fortran in a static PIE": languages.includes("fortran") && staticPie("gfortran", "hello.f90"),
    "transactional memory": hasLibitm && program("gcc", "-fgnu-tm", "transaction.c"),
    "libitm in a static PIE": hasLibitm && staticPie("gcc", "-fgnu-tm", "transaction.c"),
    "time zones":
      hasCxx &&
      isStock(spec, "gcc", /zoneinfo/) &&
      atLeast(gccVersion, "14.2") &&
      program("g++", "-std=c++20", "zones.cc"),
  };
}

function libcCases(spec: ToolchainSpec): Cases {
  const libc = ownLibc(spec);
  const isFull = libc === "glibc" || libc === "musl";
  const hasCxx = spec.languages.includes("c++") && isStock(spec, "gcc");
  // glibc kept its threads in a library of their own until then, and pthread_once missed exceptions on most CPUs.
  const hasOldThreads = libc === "glibc" && !atLeast(versionOf(spec, "glibc"), "2.34");
  return {
    _FORTIFY_SOURCE: isFull && program("gcc", "-O2", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=2", "fortified.c"),
    "stack protector in a PIE": isFull && program("gcc", "-fPIE", "-pie", "-fstack-protector-all", "smash.c"),
    "exceptions through the C library":
      isFull && hasCxx && lines(program("g++", "callback.cc"), program("g++", "-static", "callback.cc")),
    "std::call_once after an exception":
      isFull &&
      hasCxx &&
      !hasOldThreads &&
      lines(program("g++", "-pthread", "once.cc"), program("g++", "-pthread", "-static", "once.cc")),
    "static std::thread":
      libc !== undefined && hasCxx && !hasOldThreads && program("g++", "-pthread", "-static", "threads.cc"),
    crypt: isFull && isStock(spec, libc, /crypt/) && program("gcc", "password.c", "-lcrypt"),
    "iconv from EUC-KR (CVE-2025-26519)": libc === "musl" && program("gcc", "-DEUC_KR", "convert.c"),
    "iconv from GB18030 (CVE-2026-6042)": libc === "musl" && program("gcc", "convert.c"),
  };
}

/** The C library's name, if xt builds it from the catalog. */
function ownLibc(spec: ToolchainSpec): ComponentName | undefined {
  const name = (["glibc", "musl", "uclibc"] as const).find((each) => each === spec.libc.name);
  return name && spec.options.sysroot === undefined && isStock(spec, name) ? name : undefined;
}

/** Whether a component comes from the catalog, and the user's flags leave a feature of it to xt. */
function isStock(spec: ToolchainSpec, name: ComponentName, feature?: RegExp): boolean {
  const { source, patches, configureFlags } = spec.choiceOf(componentNamed(name));
  return source === undefined && patches.length === 0 && !configureFlags.some((flag) => feature?.test(flag));
}

function versionOf(spec: ToolchainSpec, name: ComponentName): string {
  return spec.choiceOf(componentNamed(name)).version;
}
