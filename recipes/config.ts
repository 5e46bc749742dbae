import type { Derivation } from "../engine/model/recipe.js";
import type { Component } from "./catalog/components.js";
import type { RemoteConfig } from "./remote-config.js";

export const LANGUAGES = ["c", "c++", "fortran"] as const;
export const LIBC_NAMES = ["musl", "glibc", "uclibc", "mingw-w64", "newlib", "picolibc", "avr-libc", "none"] as const;
export const TARGET_TOOLS = ["strace", "ltrace", "duma"] as const;
export const CPU_OPTIONS = ["arch", "abi", "cpu", "tune", "fpu", "float", "mode"] as const;

export type Language = (typeof LANGUAGES)[number];
export type LibcName = (typeof LIBC_NAMES)[number];
export type TargetTool = (typeof TARGET_TOOLS)[number];
export type CpuOption = (typeof CPU_OPTIONS)[number];
export type ByComponent<T> = { readonly [Name in Component]?: T | undefined };

/** What the compiler generates code for when it is given no flag. */
export interface CpuOptions {
  /** As for `-march`. */
  arch?: string | undefined;
  /** As for `-mabi`. */
  abi?: string | undefined;
  /** As for `-mcpu`. */
  cpu?: string | undefined;
  /** As for `-mtune`. */
  tune?: string | undefined;
  /** As for `-mfpu`. */
  fpu?: string | undefined;
  float?: "soft" | "softfp" | "hard" | undefined;
  /** Arm's two instruction sets. */
  mode?: "arm" | "thumb" | undefined;
}

/** A component from somewhere other than the catalog. `versions` tells xt which release it is nearest to. */
export type SourceOverride = { url: string; sha256: string } | { git: string; rev: string } | { path: string };

export interface ToolchainConfig extends CpuOptions {
  /** The machine that compiled programs run on, such as "aarch64-linux-musl". */
  target: string;
  /** The machine that the compiler runs on. The default is this one. */
  host?: string | undefined;
  /** The default is C and C++. */
  languages?: readonly Language[] | undefined;
  /** For bare metal, where the tuple does not say. The default is newlib, or avr-libc for AVR. */
  libc?: LibcName | undefined;
  /** Overrides the config's own `versions`. */
  versions?: ByComponent<string> | undefined;
  /** Picks the tuple's big- or little-endian twin. */
  endian?: "little" | "big" | undefined;
  /** Bare metal only: true for GCC's own set of libraries, a preset such as "rmprofile", or a list, such as of cores. */
  multilib?: boolean | string | readonly string[] | undefined;
  /** glibc only: the oldest Linux that programs will run on. */
  minKernel?: string | undefined;
  /** uClibc-ng only: a file of settings that override its defaults. */
  libcConfig?: string | undefined;
  /** A directory or tar archive to use in place of building a C library. */
  sysroot?: string | undefined;
  /** Native only: builds the compiler three times, and fails unless the last two are identical. */
  bootstrap?: boolean | undefined;
  /** The libraries behind `-fsanitize`. The default is true for a native toolchain. */
  sanitizers?: boolean | undefined;
  /** A cross gdb. */
  gdb?: boolean | undefined;
  /** gdbserver for a Linux target. The default follows `gdb`. */
  gdbserver?: boolean | undefined;
  /** Programs for a Linux target, placed outside the sysroot. */
  tools?: readonly TargetTool[] | undefined;
  /** The tuple's second field. */
  vendor?: string | undefined;
  /** A second prefix for the tools: "pi" gives pi-gcc. */
  alias?: string | undefined;
  /** Patch files, applied in order with `-p1`. */
  patches?: ByComponent<readonly string[]> | undefined;
  sources?: ByComponent<SourceOverride> | undefined;
  /** Given to a component's `configure` after xt's own. */
  configureFlags?: ByComponent<readonly string[]> | undefined;
  /** Added to the flags that the C library and GCC's own libraries are compiled with. */
  targetCflags?: readonly string[] | undefined;
  /** Added to the flags that GCC, binutils and gdb themselves are compiled with. Helper toolchains do not get them. */
  hostCflags?: readonly string[] | undefined;
  /** Makes position-independent executables the default. */
  defaultPie?: boolean | undefined;
  /** Makes `-fstack-protector-strong` the default. */
  defaultStackProtector?: boolean | undefined;
  /** Keeps debug information in the target's libraries. */
  debugInfo?: boolean | undefined;
}

export interface Config {
  /** For every toolchain. */
  versions?: ByComponent<string> | undefined;
  toolchains?: Readonly<Record<string, ToolchainConfig>> | undefined;
  /** Your own derivations, realized by name like a toolchain. */
  recipes?: Readonly<Record<string, Derivation>> | undefined;
  /** Directories to look in for source archives before any download. */
  tarballs?: readonly string[] | undefined;
  /** URLs of directories of source archives, tried before upstream. */
  mirrors?: readonly string[] | undefined;
  /** A cache and workers that a team shares. */
  remote?: RemoteConfig | undefined;
}

/** Gives a config its types. It is checked when xt loads it. */
export function defineConfig(config: Config): Config {
  return config;
}
