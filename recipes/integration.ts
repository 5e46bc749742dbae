import type { Language } from "./config.js";
import { emulatorOf } from "./emulators.js";
import { executableSuffix } from "./host.js";
import type { TextFile } from "./shell.js";
import { type Spec, sysrootPath } from "./spec.js";

/** What these files depend on. */
export type Integrated = Pick<Spec, "host" | "target" | "languages" | "config" | "cpu">;

export const CMAKE_FILE = "share/xt/toolchain.cmake";
export const MESON_FILE = "share/xt/meson-cross.ini";
export const OLD_MESON_FILE = "share/xt/meson-cross-from-path.ini";

const COMPILERS: Record<Language, { tool: string; cmake: string; meson: string }> = {
  c: { tool: "gcc", cmake: "C", meson: "c" },
  "c++": { tool: "g++", cmake: "CXX", meson: "cpp" },
  fortran: { tool: "gfortran", cmake: "Fortran", meson: "fortran" },
};

/** The files with which build systems use a toolchain, by their path in it. Each finds the rest from its own place. */
export function integrationFiles(spec: Integrated): Record<string, TextFile> {
  return {
    [CMAKE_FILE]: { text: cmakeFile(spec) },
    [MESON_FILE]: { text: mesonFile(spec, true) },
    [OLD_MESON_FILE]: { text: mesonFile(spec, false) },
    [`bin/${pkgConfigName(spec)}`]:
      spec.host.os === "windows" ? { text: pkgConfigBatchFile(spec) } : { text: pkgConfig(spec), executable: true },
  };
}

function isCross({ host, target }: Integrated): boolean {
  return host.text !== target.text;
}

function toolName({ host, target }: Integrated, tool: string): string {
  return `${target.text}-${tool}${executableSuffix(host)}`;
}

function pkgConfigName({ host, target }: Integrated): string {
  return `${target.text}-pkg-config${host.os === "windows" ? ".cmd" : ""}`;
}

/** The user-mode emulator that runs the target's programs on the host, if they need one and there is one. */
export function qemuOf(spec: Integrated): string | undefined {
  const { host, target, cpu } = spec;
  return isCross(spec) && host.os === "linux" ? emulatorOf(target, cpu) : undefined;
}

function emulatorOptions({ config, target }: Integrated, root: string, sysroot: string): string[] {
  // GCC's own libraries are not copied into a sysroot that the user brought.
  const libraries = ["lib64", "lib"].map((name) => `${root}/${target.text}/${name}`).join(":");
  return ["-L", sysroot, ...(config.sysroot === undefined ? [] : ["-E", `LD_LIBRARY_PATH=${libraries}`])];
}

function text(...rows: (string | false | undefined)[]): string {
  return `${rows.filter((row) => typeof row === "string").join("\n")}\n`;
}

function cmakeFile(spec: Integrated): string {
  const { target } = spec;
  const [root, sysroot] = ["XT_TOOLCHAIN", "XT_SYSROOT"].map((name) => `\${${name}}`) as [string, string];
  const program = (variable: string, tool: string) => `set(CMAKE_${variable} "${root}/bin/${toolName(spec, tool)}")`;
  const system = { linux: "Linux", windows: "Windows", bare: "Generic" }[target.os];
  const qemu = qemuOf(spec);
  const options = emulatorOptions(spec, root, sysroot).map((option) => `"${option}"`);
  return text(
    "# cmake --toolchain THIS_FILE. Add -DCMAKE_SYSROOT=DIRECTORY to build against a staging directory.",
    `get_filename_component(XT_TOOLCHAIN "\${CMAKE_CURRENT_LIST_FILE}" REALPATH)`,
    `get_filename_component(XT_TOOLCHAIN "${root}/../../.." ABSOLUTE)`,
    "",
    isCross(spec) && `set(CMAKE_SYSTEM_NAME ${system})\nset(CMAKE_SYSTEM_PROCESSOR ${target.cpu})`,
    ...spec.languages.map((language) => program(`${COMPILERS[language].cmake}_COMPILER`, COMPILERS[language].tool)),
    target.os === "windows" && program("RC_COMPILER", "windres"),
    `set(PKG_CONFIG_EXECUTABLE "${root}/bin/${pkgConfigName(spec)}" CACHE FILEPATH "pkg-config for the target")`,
    target.os === "bare" &&
      "# A program links only with a board's start-up code.\nset(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)",
    `
if(CMAKE_SYSROOT)
  set(XT_SYSROOT "\${CMAKE_SYSROOT}")
  set(ENV{PKG_CONFIG_SYSROOT_DIR} "\${CMAKE_SYSROOT}")
else()
  set(XT_SYSROOT "${root}/${sysrootPath(spec)}")
endif()
list(APPEND CMAKE_FIND_ROOT_PATH "${sysroot}"${target.os === "windows" ? ` "${sysroot}/mingw"` : ""})
list(REMOVE_DUPLICATES CMAKE_FIND_ROOT_PATH)
if(NOT DEFINED CMAKE_FIND_ROOT_PATH_MODE_PROGRAM)
  set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
endif()
foreach(XT_KIND LIBRARY INCLUDE PACKAGE)
  if(NOT DEFINED CMAKE_FIND_ROOT_PATH_MODE_\${XT_KIND})
    set(CMAKE_FIND_ROOT_PATH_MODE_\${XT_KIND} ONLY)
  endif()
endforeach()`,
    qemu &&
      `
find_program(XT_QEMU NAMES ${qemu} ${qemu}-static NO_CMAKE_FIND_ROOT_PATH)
if(XT_QEMU AND NOT DEFINED CMAKE_CROSSCOMPILING_EMULATOR)
  set(CMAKE_CROSSCOMPILING_EMULATOR "\${XT_QEMU}" ${options.join(" ")})
endif()`,
  );
}

/** Meson's names for CPU families, where they are not xt's for the architecture: for 32 bits, then for 64. */
const MESON_FAMILIES: Record<string, [string, string?]> = {
  riscv: ["riscv32", "riscv64"],
  mips: ["mips", "mips64"],
  powerpc: ["ppc", "ppc64"],
  s390: ["s390", "s390x"],
  loongarch: ["loongarch64"],
  sparc: ["sparc", "sparc64"],
  sh: ["sh4"],
  openrisc: ["or1k"],
  hppa: ["parisc"],
};

/** Before 1.3, Meson does not tell a cross file where it lies, so there the programs come from PATH. */
function mesonFile(spec: Integrated, knowsItsPlace: boolean): string {
  const { host, target } = spec;
  const root = "@DIRNAME@/../..";
  const sysroot = `${root}/${sysrootPath(spec)}`;
  const program = (key: string, name: string) => `${key} = '${knowsItsPlace ? `${root}/bin/` : ""}${name}'`;
  const tools = ["ar", "nm", "objcopy", "ranlib", "strip", ...(target.os === "windows" ? ["windres", "dlltool"] : [])];
  const [narrow, wide = narrow] = MESON_FAMILIES[target.architecture.name] ?? [target.architecture.name];
  const qemu = qemuOf(spec);
  const emulator = [qemu, ...(knowsItsPlace ? emulatorOptions(spec, root, sysroot) : [])];
  return text(
    knowsItsPlace
      ? "# meson setup --cross-file THIS_FILE. Meson before 1.3 needs meson-cross-from-path.ini instead."
      : "# For Meson before 1.3. Put the toolchain's bin on PATH, and set QEMU_LD_PREFIX to its sysroot to run tests.",
    "[binaries]",
    ...spec.languages.map((language) => program(COMPILERS[language].meson, toolName(spec, COMPILERS[language].tool))),
    ...tools.map((tool) => program(tool, toolName(spec, tool))),
    program("pkg-config", pkgConfigName(spec)),
    !knowsItsPlace && program("pkgconfig", pkgConfigName(spec)),
    qemu && `exe_wrapper = [${emulator.map((word) => `'${word}'`).join(", ")}]`,
    "\n[properties]",
    knowsItsPlace && `sys_root = '${sysroot}'`,
    `needs_exe_wrapper = ${host.text !== target.text}`,
    isCross(spec) && "# The check runs a program, and building must not need an emulator.\nskip_sanity_check = true",
    "\n[host_machine]",
    `system = '${target.os === "bare" ? "none" : target.os}'`,
    `cpu_family = '${target.traits.bits === 64 ? wide : narrow}'`,
    `cpu = '${target.cpu}'`,
    `endian = '${target.traits.endian}'`,
  );
}

/** Where a sysroot keeps `.pc` files. */
function pkgConfigDirectories({ target }: Integrated): string[] {
  const prefixes = { linux: ["usr/local/", "usr/"], windows: ["mingw/", "usr/local/", "usr/"], bare: ["", "usr/"] };
  const libraries = ["lib", ...(target.os === "linux" ? ["lib64"] : []), "share"];
  return prefixes[target.os].flatMap((prefix) => libraries.map((name) => `${prefix}${name}/pkgconfig`));
}

function pkgConfig(spec: Integrated): string {
  return `#!/bin/sh
# pkg-config for the target. Set PKG_CONFIG_SYSROOT_DIR to use a staging directory in place of the sysroot.
toolchain=$(dirname "$(dirname "$(readlink -f "$0")")")
sysroot=\${PKG_CONFIG_SYSROOT_DIR:-$toolchain/${sysrootPath(spec)}}
search=
for directory in ${pkgConfigDirectories(spec).join(" ")}; do
  search=\${search:+$search:}$sysroot/$directory
done
for directory in "$sysroot"/usr/lib/*-linux-*/pkgconfig; do
  [ ! -d "$directory" ] || search=$search:$directory
done
export PKG_CONFIG_LIBDIR="$search" PKG_CONFIG_SYSROOT_DIR="$sysroot"

# A native toolchain has this script under the plain name too, so toolchains' directories are passed over.
real=$(
  set -f
  IFS=:
  for directory in $PATH; do
    [ ! -e "$directory/../${CMAKE_FILE}" ] || continue
    for name in pkg-config pkgconf; do
      [ ! -x "$directory/$name" ] || { printf %s "$directory/$name"; exit; }
    done
  done
)
[ -n "$real" ] || { echo "$0: neither pkg-config nor pkgconf is on PATH. Install one." >&2; exit 127; }
case $sysroot in *[!A-Za-z0-9_./+-]*) ;; *) exec "$real" "$@" ;; esac

# pkgconf mangles a sysroot with a space in it. It is given a plain link, and its answer is put right.
scratch=$(mktemp -d /tmp/pkg-config.XXXXXX) || exit
trap 'rm -rf "$scratch"' EXIT
sysroot=$(readlink -f "$sysroot")
ln -s "$sysroot" "$scratch/root"
PKG_CONFIG_LIBDIR=$(cd "$sysroot" && for directory in ${pkgConfigDirectories(spec).join(" ")} usr/lib/*-linux-*/pkgconfig; do
  printf '%s:' "$scratch/root/$directory"
done)
PKG_CONFIG_SYSROOT_DIR=$scratch/root "$real" "$@" > "$scratch/answer"
status=$?
case " $* " in
  *" --cflags"* | *" --libs"*) sysroot=$(printf %s "$sysroot" | sed 's/[][ "'\\''\\\\$&;()<>|*?#\`]/\\\\&/g') ;;
esac
sed "s|$scratch/root|$(printf %s "$sysroot" | sed 's/[\\\\&|]/\\\\&/g')|g" "$scratch/answer"
exit $status
`;
}

function pkgConfigBatchFile(spec: Integrated): string {
  const search = pkgConfigDirectories(spec).map((directory) => `%PKG_CONFIG_SYSROOT_DIR%/${directory}`);
  return text(
    "@echo off",
    "rem pkg-config for the target. Set PKG_CONFIG_SYSROOT_DIR to use a staging directory in place of the sysroot.",
    "setlocal",
    `if not defined PKG_CONFIG_SYSROOT_DIR set "PKG_CONFIG_SYSROOT_DIR=%~dp0../${sysrootPath(spec)}"`,
    'set "PKG_CONFIG_SYSROOT_DIR=%PKG_CONFIG_SYSROOT_DIR:\\=/%"',
    `set "PKG_CONFIG_LIBDIR=${search.join(";")}"`,
    "pkg-config.exe %*",
  ).replaceAll("\n", "\r\n");
}
