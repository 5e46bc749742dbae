import { anyPath, explained, matching, type OptionValues } from "../../common/option.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import type { Architecture, CpuName } from "../platform/architectures.js";
import type { Tuple } from "../platform/tuple.js";
import type { Cases } from "../std/check-case.js";
import type { Component } from "../std/component.js";
import type { CrossCompiler } from "../std/cross-compiler.js";
import type { Spec } from "../std/spec.js";

/** The options of a toolchain that C libraries read. */
export const LIBC_OPTIONS = {
  /** glibc only: the oldest Linux that programs will run on. */
  minKernel: explained(
    "The oldest Linux that your programs will run on.",
    matching(/^\d+\.\d+(\.\d+)?$/, 'Give a kernel version such as "4.19".'),
  ),
  /** uClibc-ng only: a file of settings that override its defaults. */
  libcConfig: anyPath,
  /** A directory or an archive to use in place of building a C library. */
  sysroot: anyPath,
};

export interface LibcSpec extends Spec {
  options: Spec["options"] & OptionValues<typeof LIBC_OPTIONS>;
}

export interface LibcInputs {
  spec: LibcSpec;
  cross: CrossCompiler;
  kernelHeaders: Derivation | undefined;
  /** Gives a libgcc that is built against the library's headers. */
  libgcc(headers: Derivation): Derivation;
}

/** A C library. To add one, write one of these and list it in `libcs.ts`. */
export interface Libc<Name extends string = string> {
  name: Name;
  component?: Component<Name>;
  os: Tuple["os"];
  /** Whether it is a full C library, with a limits.h of its own and enough for libstdc++. */
  hosted: boolean;
  /** The first version that supports a CPU, or undefined if none does. The default is the architecture's `libcs`. */
  portedSince?(architecture: Architecture, cpu: CpuName): string | undefined;
  /** Configure flags that tell GCC about the library, which is not yet there for it to probe. */
  gccFlags?(spec: LibcSpec): string[];
  /** `NAME=VALUE` settings that override the tests which libstdc++'s `configure` gets wrong. */
  libstdcxxCacheVariables?: string[];
  /** Throws an `OptionError` for a combination that cannot work. */
  validate?(spec: LibcSpec): void;
  /** The test cases that the `check` step runs for a bare-metal target. */
  cases?(spec: LibcSpec): Cases;
  source?(spec: LibcSpec): Derivation;
  /** The library, laid out as in the sysroot. */
  build?(inputs: LibcInputs): Derivation;
  /** Further target files that belong with the library, laid out as in the toolchain. */
  addOn?(spec: LibcSpec, configureLibraries: ConfigureLibraries): Derivation | undefined;
}

/** Every C library but "none". */
export interface BuiltLibc<Name extends string> extends Libc<Name> {
  component: Component<Name>;
}

/** Configures the compiler's own libraries against this C library, and defines the shell function `libraries`. */
export type ConfigureLibraries = (optimisation: string[]) => Script;
