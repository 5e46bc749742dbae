import { atLeast } from "../../common/versions.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, type Script, type ScriptValue, sh } from "../../engine/model/script.js";
import { HOST_CFLAGS, type Host, machineFlags, withUserFlags } from "../host.js";
import { multilibFlags } from "../multilib.js";
import { source } from "../source.js";
import { extraFlags, headerPath, type Spec, sysrootPath } from "../spec.js";
import type { MathLibraries } from "./math.js";

/** The driver gives Fortran the path of a header of glibc's unquoted, which breaks where it holds a space. */
const QUOTE_FORTRAN_HEADER = sh`driver=gcc/gcc.cc quote=quote_spec
[ -f "$driver" ] || driver=gcc/gcc.c
grep -qw "$quote" "$driver" || quote=convert_white_space
sed -i "/^find_fortran_preinclude_file/,/^}/s/= \(concat (argv.0., path, NULL)\)/= $quote (\1)/" "$driver"`;

export function gccSource(spec: Spec): Derivation {
  // Not testsuite/selftests, nor the other front ends' directories: the Makefile reads those for any language.
  const tests = ["*/gcc/testsuite/[!s]*", "*/libstdc++-v3/testsuite/[0-9et]*", "*/libgomp/testsuite/libgomp.*"];
  const unread = [
    ...tests,
    "*/libgo",
    "*/libphobos",
    "*/libgm2",
    "*/libgrust",
    "*/libstdc++-v3/doc/html",
    "*.po",
    "ChangeLog*",
  ];
  return source(spec, "gcc", {
    select: [...unread, "*/gcc/ada/libgna*"].map((path) => `--exclude=${path}`),
    fixUp: lines(
      sh`# This rule compares a manual, which Debian's tarball replaces with a stub.
sed -i '/^$(srcdir).doc.tm.texi: s-tm-texi/d' gcc/Makefile.in`,
      spec.languages.includes("fortran") && QUOTE_FORTRAN_HEADER,
    ),
  });
}

/** Configures GCC's tree in the current directory. The compiler's step and the libraries' steps must agree on this. */
export function configureGcc(spec: Spec, host: Host, math: MathLibraries, more: ScriptValue[] = []): Script {
  const { config, target, versions } = spec;
  const flags = [
    `--target=${target.text}`,
    `--enable-languages=${spec.languages.join()}`,
    `--with-native-system-header-dir=/${headerPath(spec)}`,
    ...["bootstrap", "nls", "werror", "libcc1", "c++tools"].map((name) => `--disable-${name}`),
    // Also tells GCC that the C library has the stack protector's functions, which it cannot see for itself.
    "--disable-libssp",
    "--without-zstd",
    ...(atLeast(versions.gcc, "14") ? ["--disable-fixincludes"] : []),
    ...(target.os === "bare" ? ["--disable-shared", "--disable-threads"] : ["--enable-threads=posix"]),
    ...(target.os === "linux" ? ["--enable-tls", "--enable-initfini-array", "--enable-__cxa_atexit"] : []),
    ...(config.defaultPie ? ["--enable-default-pie"] : []),
    ...(config.defaultStackProtector ? ["--enable-default-ssp"] : []),
    ...Object.entries(spec.cpu).map(([option, value]) => `--with-${option}=${value}`),
    ...multilibFlags(spec),
    ...(spec.libc.gccFlags?.(spec) ?? []),
  ];
  // GCC 16 defaults to C++20, in which libcody does not compile.
  const standard = atLeast(versions.gcc, "15") ? "gnu++14" : "gnu++11";
  // A relative path to the sources keeps the build's place out of __FILE__, so the compiler cache hits unsandboxed.
  return sh`"$(realpath -s --relative-to=. ${gccSource(spec)})/configure" --prefix="$prefix" ${machineFlags(host)} \
  --with-sysroot="$prefix"/${sysrootPath(spec)} ${flags} \
  --with-gmp=${math.gmp} --with-mpfr=${math.mpfr} --with-mpc=${math.mpc} --with-isl=${math.isl} \
  ${withUserFlags(HOST_CFLAGS, host)} CXXFLAGS=-O2${withUserFlags("", host) || []} CXX="\${CXX:-g++} -std="${standard} \
  CXX_FOR_BUILD="g++ -std="${standard} MAKEINFO=missing ${more} ${extraFlags(spec, "gcc")}`;
}
