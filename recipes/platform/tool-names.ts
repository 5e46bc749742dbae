import type { Tuple } from "./tuple.js";

/** The languages that a toolchain can have: each one's compiler, and what build systems call it. */
export const LANGUAGES = {
  c: { compiler: "gcc", cmake: "C", meson: "c" },
  "c++": { compiler: "g++", cmake: "CXX", meson: "cpp" },
  fortran: { compiler: "gfortran", cmake: "Fortran", meson: "fortran" },
} as const;

export type Language = keyof typeof LANGUAGES;
export const LANGUAGE_NAMES = Object.keys(LANGUAGES) as Language[];

/** A toolchain's programs, each with the variable that names it to make and `configure`. */
const VARIABLES = {
  gcc: "CC",
  "g++": "CXX",
  gfortran: "FC",
  ar: "AR",
  as: "AS",
  ld: "LD",
  nm: "NM",
  ranlib: "RANLIB",
  strip: "STRIP",
  objdump: "OBJDUMP",
  objcopy: "OBJCOPY",
  readelf: "READELF",
  windres: "WINDRES",
  dlltool: "DLLTOOL",
  "pkg-config": "PKG_CONFIG",
} as const;

export type ToolName = keyof typeof VARIABLES;

/** The programs that binutils has for a target. */
export function binutilsOf(target: Tuple): ToolName[] {
  return ["ar", "as", "ld", "nm", "ranlib", "strip", "objdump", "objcopy", "readelf", ...windowsToolsOf(target)];
}

/** The programs that binutils has only for a Windows target. */
export function windowsToolsOf({ os }: Tuple): ToolName[] {
  return os === "windows" ? ["windres", "dlltool"] : [];
}

/** A tool's name on PATH. */
export function prefixed(target: Tuple, tool: ToolName): string {
  return `${target.text}-${tool}`;
}

/** Such as `{ CC: "aarch64-linux-musl-gcc" }`. */
export function toolVariables(target: Tuple, tools: readonly ToolName[]): Record<string, string> {
  return Object.fromEntries(tools.map((tool) => [VARIABLES[tool], prefixed(target, tool)]));
}

/** The variables of `toolVariables`, as `NAME=VALUE` words for a command line. */
export function toolSettings(target: Tuple, tools: readonly ToolName[]): string[] {
  return Object.entries(toolVariables(target, tools)).map(([variable, program]) => `${variable}=${program}`);
}

export function executableSuffix({ os }: Tuple): string {
  return os === "windows" ? ".exe" : "";
}
