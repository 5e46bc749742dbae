import { atLeast } from "../../../common/versions.js";
import type { Script } from "../../../engine/model/recipe.js";
import { type ScriptValue, sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { headerPath, sysrootPath } from "../../platform/layout.js";
import { HOST_CFLAGS, machineFlags, type Platform, withUserFlags } from "../../std/platform.js";
import { extraFlags } from "../../std/spec.js";
import { multilibFlags } from "./multilib.js";
import type { GccSpec } from "./options.js";
import { GCC, gccSource } from "./source.js";

/** Configures GCC's tree in the current directory. The compiler's step and the libraries' steps must agree on this. */
export function configureGcc(spec: GccSpec, host: Platform, math: MathLibraries, more: ScriptValue[] = []): Script {
  const { options, target, gccVersion } = spec;
  const flags = [
    `--target=${target.text}`,
    `--enable-languages=${spec.languages.join()}`,
    `--with-native-system-header-dir=/${headerPath(spec)}`,
    ...["bootstrap", "nls", "werror", "libcc1", "c++tools"].map((name) => `--disable-${name}`),
    // Also tells GCC that the C library has the stack protector's functions, which it cannot see for itself.
    "--disable-libssp",
    "--without-zstd",
    ...(atLeast(gccVersion, "14") ? ["--disable-fixincludes"] : []),
    ...(target.os === "bare" ? ["--disable-shared", "--disable-threads"] : ["--enable-threads=posix"]),
    ...(target.os === "linux" ? ["--enable-tls", "--enable-initfini-array", "--enable-__cxa_atexit"] : []),
    ...(options.defaultPie ? ["--enable-default-pie"] : []),
    ...(options.defaultStackProtector ? ["--enable-default-ssp"] : []),
    ...Object.entries(spec.cpu).map(([option, value]) => `--with-${option}=${value}`),
    ...multilibFlags(spec),
    ...(spec.libc.gccFlags?.(spec) ?? []),
  ];
  // GCC 16 defaults to C++20, in which libcody does not compile.
  const standard = atLeast(gccVersion, "15") ? "gnu++14" : "gnu++11";
  // A relative source path keeps the build directory out of __FILE__, so ccache hits even without a sandbox.
  return sh`"$(realpath -s --relative-to=. ${gccSource(spec)})/configure" --prefix="$prefix" ${machineFlags(host)} \
  --with-sysroot="$prefix"/${sysrootPath(spec)} ${flags} \
  --with-gmp=${math.gmp} --with-mpfr=${math.mpfr} --with-mpc=${math.mpc} --with-isl=${math.isl} \
  ${withUserFlags(HOST_CFLAGS, host)} CXXFLAGS=-O2${withUserFlags("", host) || []} CXX="\${CXX:-g++} -std="${standard} \
  CXX_FOR_BUILD="g++ -std="${standard} MAKEINFO=missing ${more} ${extraFlags(spec, GCC)}`;
}
