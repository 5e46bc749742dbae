import { atLeast } from "../../../common/versions.js";
import { lines, sh } from "../../../engine/model/script.js";
import { otherAbisOf } from "../../compilers/gcc/multilib.js";
import { targetToolsPath } from "../../platform/layout.js";
import { kindOf } from "../../platform/machine.js";
import { type Cases, program } from "../../std/check-case.js";
import type { ToolchainSpec } from "../spec.js";

/**
 * Tests for a Linux or Windows target. GCC is configured without its C library, so a wrong setting would not fail its
 * build and would only show in programs like these.
 */
export function hostedCases(spec: ToolchainSpec): Cases {
  const { target, languages } = spec;
  const isLinux = target.os === "linux";
  const hasCxx = languages.includes("c++");
  const library = isLinux ? "libthrower.so" : "thrower.dll";
  return {
    "dynamic C": program("gcc", "-O2", "hello.c", "-lm"),
    "static C": program("gcc", "-static", "hello.c", "-lm"),
    "static PIE": hasStaticPie(spec) && program("gcc", "-fPIE", "-static-pie", "hello.c", "-lm"),
    PATH_MAX: program("gcc", "limits.c"),
    LTO: lines(
      sh`tool gcc -O2 -flto -c hello.c
tool gcc-ar rc hello.a hello.o`,
      program("gcc", "-O2", "-flto", "-Wl,--whole-archive", "hello.a", "-Wl,--no-whole-archive", "-lm"),
    ),
    Graphite: program("gcc", "-O2", "-floop-nest-optimize", "loops.c"),
    OpenMP: program("gcc", "-fopenmp", "openmp.c"),
    libatomic: program("gcc", "atomic.c", "-latomic"),
    coverage: lines(
      sh`tool gcc --coverage -c hello.c`,
      program("gcc", "--coverage", "hello.o", "-lm"),
      sh`! can_run || expect_text "Lines executed:100" "$(tool gcov hello.c)"`,
    ),
    "stack protector": program("gcc", "-fstack-protector-all", ...(isLinux ? ["smash.c"] : ["hello.c"])),
    "exceptions across a shared library":
      hasCxx &&
      lines(
        sh`tool g++ -fPIC -shared -o ${library} thrower.cc`,
        program("g++", "catcher.cc", "-L.", "-lthrower", ...(isLinux ? ["-Wl,-rpath,$ORIGIN"] : [])),
      ),
    "exceptions in static C++": hasCxx && program("g++", "-static", "catcher.cc", "thrower.cc"),
    "std::thread": hasCxx && program("g++", "-pthread", "threads.cc"),
    "no linker warnings":
      hasCxx && !isLinux && sh`said=$(tool g++ -static threads.cc 2>&1) && [ -z "$said" ] || fail "$said"`,
    Fortran: languages.includes("fortran") && program("gfortran", "hello.f90"),
    "undefined behaviour sanitizer": spec.sanitizers && program("gcc", "-fsanitize=undefined", "hello.c", "-lm"),
    "address sanitizer":
      spec.sanitizers &&
      lines(
        sh`tool gcc -fsanitize=address -o main overrun.c`,
        // The program runs only natively, because under qemu its shadow memory takes minutes to map.
        kindOf(spec) === "native" &&
          sh`if [ -d /proc/self ]; then
  expect_text heap-buffer-overflow "$(launch main 2>&1 || true)"
else
  echo "@notice the address sanitizer was only linked, since it needs /proc, which a chroot lacks"
fi`,
      ),
  };
}

/** Each runs in a subshell, with that ABI's emulator. */
export function otherAbiCases(spec: ToolchainSpec): Cases {
  const cases = otherAbisOf(spec).map(({ name, emulator }) => [
    `-${name}`,
    lines(
      sh`( run_under_qemu ${emulator}`,
      ...[[], ["-static"]].flatMap((linkage) => [
        program("gcc", `-${name}`, ...linkage, "hello.c", "-lm"),
        spec.languages.includes("c++") && program("g++", `-${name}`, ...linkage, "catcher.cc", "thrower.cc"),
      ]),
      sh`)`,
    ),
  ]);
  return Object.fromEntries(cases);
}

/**
 * Tests for a compiler that runs on Windows, under wine. It prints Windows paths, which the other cases cannot follow.
 */
export function windowsHostCases({ target, languages }: ToolchainSpec): Cases {
  const isHosted = target.os !== "bare";
  // A Windows linker cannot set the executable bit.
  const linked = (compiler: string, ...args: string[]) => sh`tool ${compiler} -o "$(program_file main)" ${args}
chmod +x "$(program_file main)"
expect_ok main`;
  return {
    tuple: sh`expect_text ${target.text} "$(tool gcc -dumpmachine)"`,
    C: isHosted ? linked("gcc", "-O2", "hello.c", "-lm") : sh`tool gcc -O2 -ffreestanding -c freestanding.c`,
    "C++": isHosted && languages.includes("c++") && linked("g++", "catcher.cc", "thrower.cc"),
  };
}

export function hasStaticPie(spec: ToolchainSpec): boolean {
  const { target, libc, sysroot } = spec;
  // glibc has it by default from 2.35 on, and a distribution may leave it out.
  if (!atLeast(libc.facts?.(spec).glibc ?? "99", "2.35") || (sysroot && typeof spec.options.sysroot !== "string"))
    return false;
  const isPorted = ["x86", "x86_64", "aarch64"].includes(target.architecture.name);
  return target.os === "linux" && isPorted && libc.name !== "uclibc";
}

/** Tests that each option took effect, since `configure` silently ignores flags that it does not know. */
export function optionCases(spec: ToolchainSpec): Cases {
  const { options, target } = spec;
  const macro = (text: string) => sh`expect_text ${text} "$(tool gcc -dM -E -x c /dev/null)"`;
  const tuple = target.text;
  // A release branch's fixes may raise the last number.
  const series = spec.gccVersion.split(".").slice(0, 2).join(".");
  return {
    "GCC version": !options.sources?.gcc && sh`expect_text ${`${series}.`} "$(tool gcc -dumpfullversion)"`,
    tuple: sh`expect_text ${tuple} "$(tool gcc -dumpmachine)"`,
    // GCC needs iconv for this charset, and glibc's iconv handles it without a converter module.
    iconv:
      spec.host.text === spec.build.text &&
      sh`tool gcc -finput-charset=ASCII -ffreestanding -fsyntax-only freestanding.c`,
    alias:
      options.alias !== undefined &&
      sh`expect_text ${tuple} "$(env -i "$(in_toolchain bin)"/${options.alias}-gcc -dumpmachine)"`,
    "default PIE": options.defaultPie && macro("__PIE__ 2"),
    "default stack protector": options.defaultStackProtector && macro("__SSP_STRONG__"),
    "debug information": sh`for query in -print-libgcc-file-name ${target.os === "bare" && spec.libc.hosted ? ["-print-file-name=libc.a"] : []}; do
  library=$(tool gcc $query)
  sections=$(tool objdump -h "$library")
  [ "$(grep -qF .debug_info <<<"$sections" && echo true || echo false)" = ${String(options.debugInfo === true)} ] ||
    fail "\${library##*/} is not as debugInfo asks"
done`,
    "oldest kernel":
      options.minKernel !== undefined &&
      sh`tool gcc -o main limits.c
expect_text ${`ABI: ${options.minKernel}`} "$(tool readelf -n main)"`,
    ...Object.fromEntries(
      spec.tools.map((tool) => [tool.component.name, tool.check(sh`"$moved"/${targetToolsPath(spec)}`)]),
    ),
    gdb:
      spec.gdb &&
      sh`expect_text --with-expat "$(tool gdb --configuration)"
expect_text "Text User Interface" "$(tool gdb -batch -ex 'help tui' 2>&1)"
tool gcc -g -ffreestanding -c freestanding.c
expect_text "Line 5" "$(tool gdb -batch -ex 'info line divide' freestanding.o)"`,
    "Python in gdb":
      spec.gdb?.python &&
      sh`expect_text '[42]' "$(tool gdb -batch -ex 'python import gdb.printing, json, random, sysconfig; print(json.dumps([42]))' 2>&1)"`,
  };
}
