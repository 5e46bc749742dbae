import { atLeast } from "../../../common/versions.js";
import type { Script } from "../../../engine/model/recipe.js";
import { type ScriptValue, sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { headerPath, sysrootPath } from "../../platform/layout.js";
import type { Tuple } from "../../platform/tuple.js";
import { type Compiler, flagsFor } from "../../std/compiler.js";
import { configureFlags, off } from "../../std/package/build-systems/autotools.js";
import { machineFlags, OLD_C } from "../../std/platform.js";
import { extraFlags } from "../../std/spec.js";
import { libcFlags } from "./libc-flags.js";
import { multilibFlags } from "./multilib.js";
import type { GccSpec } from "./options.js";
import { GCC } from "./source.js";

/** GCC 14 made errors of these, and earlier releases' own C code has some. */
const ONCE_WARNINGS = ["incompatible-pointer-types", "implicit-function-declaration", "implicit-int", "int-conversion"];

/** The flags with which any compiler accepts the C code of this GCC. */
export function dialectOfC({ gccVersion }: GccSpec): string[] {
  return [OLD_C, ...(atLeast(gccVersion, "14") ? [] : ONCE_WARNINGS.map((name) => `-Wno-error=${name}`))];
}

export interface Configuration {
  /** GCC's source tree. */
  sources: ScriptValue;
  host: Compiler;
  math: MathLibraries;
  more?: ScriptValue[];
}

function systemFlags({ os, traits }: Tuple): string[] {
  if (os === "bare") return ["--disable-shared", "--disable-threads"];
  const linux = ["--enable-tls", "--enable-initfini-array", "--enable-__cxa_atexit"];
  const windows = traits.bits === 32 ? ["--disable-sjlj-exceptions", "--with-dwarf2"] : [];
  return ["--enable-threads=posix", ...(os === "linux" ? linux : windows)];
}

function cpuFlags({ target: { architecture, os }, cpu }: GccSpec): string[] {
  return [
    ...Object.entries(cpu).map(([option, value]) => `--with-${option}=${value}`),
    // Has the linker work around an erratum of a core that is in very many boards.
    ...(architecture.name === "aarch64" ? ["--enable-fix-cortex-a53-843419"] : []),
    // The older kind of PLT is both writable and executable.
    ...(architecture.name === "powerpc" && os === "linux" ? ["--enable-secureplt"] : []),
  ];
}

/** Configures GCC's tree in the current directory. The compiler's step and the libraries' steps must agree on this. */
export function configureGcc(spec: GccSpec, { sources, host, math, more = [] }: Configuration): Script {
  const { options, target, gccVersion } = spec;
  // GCC 16 defaults to C++20, in which libcody does not compile.
  const standard = atLeast(gccVersion, "15") ? "gnu++14" : "gnu++11";
  const flags = configureFlags({
    languages: spec.languages.join(),
    ...off("bootstrap", "nls", "werror", "libcc1", "c++tools"),
    // Also tells GCC that the C library has the stack protector's functions, which it cannot see for itself.
    libssp: false,
    fixincludes: atLeast(gccVersion, "14") ? false : undefined,
    "default-pie": options.defaultPie || undefined,
    "default-ssp": options.defaultStackProtector || undefined,
    with: {
      sysroot: sh`"$prefix"/${sysrootPath(spec)}`,
      "native-system-header-dir": `/${headerPath(spec)}`,
      zstd: false,
      ...Object.fromEntries(Object.entries(math).map(([name, library]) => [name, sh`${library}/usr`])),
    },
    CFLAGS: flagsFor(host, "-O2", ...dialectOfC(spec)),
    CXXFLAGS: flagsFor(host, "-O2"),
    CXX: sh`"\${CXX:-g++} -std="${standard}`,
    CXX_FOR_BUILD: `g++ -std=${standard}`,
    MAKEINFO: "missing",
  });
  const targetFlags = [...systemFlags(target), ...cpuFlags(spec), ...multilibFlags(spec), ...libcFlags(spec)];
  // A relative source path keeps the build directory out of __FILE__, so ccache hits even without a sandbox.
  return sh`"$(realpath -s --relative-to=. ${sources})/configure" --prefix="$prefix" ${machineFlags(host)} \
  --target=${target.text} ${targetFlags} ${flags} ${more} ${extraFlags(spec, GCC)}`;
}
