import { anyPath, explained, matching, type OptionValues } from "../../common/option.js";
import type { Derivation } from "../../engine/model/recipe.js";
import type { Architecture, CpuName } from "../platform/architectures.js";
import type { OtherAbi } from "../platform/other-abis.js";
import type { Tuple } from "../platform/tuple.js";
import type { Cases } from "../std/check-case.js";
import type { Compiler } from "../std/compiler.js";
import type { Component } from "../std/component.js";
import type { Package } from "../std/package/package.js";
import type { Spec } from "../std/spec.js";
import { sysrootOption } from "./sysroot-option.js";

/** The options of a toolchain that C libraries read. */
export const LIBC_OPTIONS = {
  /** glibc only: the oldest Linux that programs will run on. */
  minKernel: explained(
    "The oldest Linux that your programs will run on.",
    matching(/^\d+\.\d+(\.\d+)?$/, 'Give a kernel version such as "4.19".'),
  ),
  /** uClibc-ng only: a file of settings that override its defaults. */
  libcConfig: anyPath,
  /** In place of building a C library: a directory or an archive, `{ glibc: "2.17" }`, or `{ debian: "bookworm" }`. */
  sysroot: sysrootOption,
};

export interface LibcSpec extends Spec {
  options: Spec["options"] & OptionValues<typeof LIBC_OPTIONS>;
}

export interface LibcInputs {
  spec: LibcSpec;
  /** The library's own source tree. */
  sources: Derivation;
  /** It can compile but not link. For Linux, its sysroot has the kernel's headers. */
  compiler: Compiler;
  /** The same compiler, with a libgcc that is built against the library's headers, so that it can link. */
  withLibgcc(headers: Derivation): Compiler;
  /** The ABIs besides the tuple's own that a Linux toolchain has libraries for. */
  otherAbis: readonly OtherAbi[];
}

/** What a compiler must know of a C library. It is built first, and so cannot look for itself. */
export interface LibcFacts {
  /** The interface that it shares with others, where the tuple does not say. */
  family?: "newlib" | "avr-libc";
  /** For glibc: its version. */
  glibc?: string;
  /** Its dynamic loader reads /etc/ld.so.cache. */
  hasLoaderCache?: true;
  /** Its streams have nothing beyond ISO C, such as descriptors. */
  hasOnlyStandardStdio?: true;
  /** Functions that it declares, though few boards have the system calls behind them. */
  unimplemented?: readonly ("getentropy" | "arc4random")[];
  /** Its shared library hides `__stack_chk_fail_local`, and no archive has that for programs. */
  hidesLocalStackCheck?: true;
  /** On bare metal: a condition for the preprocessor that holds, after <stdlib.h>, if it keeps thread-local storage. */
  hasThreadLocalsIf?: string;
}

/** Another build of some libraries, installed beside them as `libLIBRARY_NAME.a`. */
export interface LibcVariant {
  name: string;
  /** The directory under `include` with the headers that it has its own of, if its structures differ. */
  headers?: string;
  cflags: readonly string[];
  hasExceptions: boolean;
}

/**
 * How a program links with none of a board's files, so that a build system can ask what exists. A library's own specs
 * files cannot serve: GCC refuses one that is given twice, and most projects give one.
 */
export interface FallbackLink {
  /** GCC's specs by name. They should only add libraries at the end of a link, to supply what nothing else did. */
  specs: Readonly<Record<string, string>>;
  /** For CMake's checks, where the library has no start-up code that the compiler would find. */
  checkFlags?: string | undefined;
}

/** Where a board's memory lies. Each kind has `size` bytes. */
export interface Memory {
  flash: string;
  ram: string;
  size: string;
}

/** One way in which the manual has a program built for a board, so that it prints through semihosting. */
export interface FirmwareStyle {
  /** What its cases are called. */
  name: string;
  /** For compiling and linking C, and C++. */
  c: readonly string[];
  cxx: readonly string[];
  /** Its libstdc++ is the one without exceptions already. */
  lacksExceptions?: true;
  /** The library leaves the vectors, the stack and the FPU to the board's own start-up code. */
  needsStartUp?: true;
}

/** A C library. To add one, write one of these and list it in `libcs.ts`. */
export interface Libc<Name extends string = string> {
  name: Name;
  component?: Component<Name>;
  os: Tuple["os"];
  /** Whether it is a full C library, with a limits.h of its own and enough for libstdc++. */
  hosted: boolean;
  /** The first version that supports a CPU, or "0" for all, or undefined if none does. */
  portedSince(architecture: Architecture, cpu: CpuName): string | undefined;
  facts?(spec: LibcSpec): LibcFacts;
  variants?(spec: LibcSpec): LibcVariant[];
  /** Further builds of it, by the names under which `configureFlags` reaches them. */
  otherBuilds?: readonly `${Name}-nano`[];
  /** The specs files in its `lib` that select it. With these, a toolchain can carry it beside another C library. */
  specsFiles?: readonly string[];
  /** Packages with what programs expect of a C library and this one lacks. The toolchain gets them as libraries. */
  companions?(spec: LibcSpec): Package[];
  /** For bare metal, where the compiler's own specs do not link a program. */
  fallbackLink?(target: Tuple): FallbackLink;
  /** Throws an `OptionError` for a combination that cannot work. */
  validate?(spec: LibcSpec): void;
  /** How programs are linked for a board of the target's architecture. With no memory given, they need only compile. */
  firmware?(spec: LibcSpec, memory?: Memory): FirmwareStyle[];
  /** More test cases that the `check` step runs for a bare-metal target. */
  cases?(spec: LibcSpec): Cases;
  /** The library, laid out as in the sysroot. */
  build?(inputs: LibcInputs): Derivation;
}

/** Every C library but "none". */
export interface BuiltLibc<Name extends string> extends Libc<Name> {
  component: Component<Name>;
}
