import * as z from "zod/mini";
import {
  anyOf,
  anyPath,
  anyText,
  explained,
  listOf,
  matching,
  type Option,
  type OptionTable,
  type OptionValues,
  objectOf,
  oneOf,
  option,
  trueOrFalse,
} from "../../common/option.js";
import { GCC_OPTIONS } from "../compilers/gcc/options.js";
import { LIBC_OPTIONS } from "../libcs/libc.js";
import { LIBC_NAMES, OTHER_BUILD_NAMES } from "../libcs/libcs.js";
import type { PackageName } from "../packages/catalog.js";
import { gdbOption } from "../packages/gdb.js";
import { TARGET_TOOLS } from "../packages/target-tools.js";
import { CPU_OPTIONS } from "../platform/cpu.js";
import type { BareMetalTuple, HostedTuple, Suggesting } from "../platform/suggestions.js";
import { LANGUAGE_NAMES } from "../platform/tool-names.js";
import { VENDOR_PATTERN } from "../platform/tuple.js";
import { compilerFlags, sourceOverride, validName } from "../std/common-options.js";
import { isPackage, type Package } from "../std/package/package.js";
import { LIBRARY_OPTIONS } from "../std/spec.js";
import { type ByComponent, COMPONENT_NAMES, type ComponentVersions } from "./components.js";

export const versionsOption: Option<ComponentVersions> = byComponent(
  matching(/^\d[\w.+~-]*$/, 'Give a version such as "14.2.0".'),
);

const libraryOption = option(
  z.custom<Suggesting<PackageName> | Package>(
    (value) => typeof value === "string" || isPackage(value),
    'Give a name such as "zlib", or a package.',
  ),
);

/** `toolchain()` adds a method of this name. */
const buildMethod = option(
  z.custom((value) => typeof value === "function", "xt always builds on the machine that runs it. Remove this option."),
);

/**
 * The options that this directory reads. GCC, the C libraries and the rest declare theirs beside the code that uses
 * them.
 */
const OWN_OPTIONS = {
  /** The machine that the compiler runs on. The default is this one. */
  host: explained<Suggesting<HostedTuple>>("The machine that the compiler will run on.", anyText),
  /** The default is C and C++. */
  languages: listOf(oneOf(LANGUAGE_NAMES)),
  /**
   * For bare metal, where the tuple does not say. The default is newlib, or avr-libc for AVR. In a list, the first is the
   * default, and specs files select the others.
   */
  libc: anyOf(oneOf(LIBC_NAMES), listOf(oneOf(LIBC_NAMES))),
  /** Overrides the config's own `versions`. */
  versions: versionsOption,
  /** Switches the tuple to its big- or little-endian variant. */
  endian: oneOf(["little", "big"]),
  /** Native only: builds the compiler three times, and fails unless the last two are identical. */
  bootstrap: trueOrFalse,
  /** Makes a faster GCC that generates the same code, by training it. The first build takes far longer. */
  profileGuided: trueOrFalse,
  /** A cross gdb. */
  gdb: gdbOption,
  /** gdbserver for a Linux target. The default follows `gdb`. */
  gdbserver: trueOrFalse,
  /** Programs for a Linux target, placed outside the sysroot. */
  tools: listOf(oneOf(TARGET_TOOLS.map(({ component }) => component.name))),
  /** Packages for its sysroot, which make it an SDK: xt's by name, or your own. */
  libraries: listOf(libraryOption),
  /** The tuple's second field. */
  vendor: matching(VENDOR_PATTERN, "Use letters, digits, _ and . only: a dash would split the tuple."),
  /** A second prefix for the tools: "pi" gives pi-gcc. */
  alias: explained("A second prefix for the tools.", validName),
  /** Patch files, or directories of them, applied in order with `-p1`. */
  patches: byComponent(listOf(anyPath)),
  /** Components from somewhere other than the catalog. */
  sources: byComponent(sourceOverride),
  /** Given to a component's `configure` after xt's own. */
  configureFlags: byComponent(listOf(matching(/^[^\0\n]+$/, "Give one flag an item.")), OTHER_BUILD_NAMES),
  /** Added to the flags that GCC, binutils and gdb themselves are compiled with. Helper toolchains do not get them. */
  hostCflags: compilerFlags,
};

// The type is spelled out because an inferred one loses the other tables' comments in the published declarations.
export const TOOLCHAIN_OPTIONS: typeof OWN_OPTIONS &
  typeof CPU_OPTIONS &
  typeof GCC_OPTIONS &
  typeof LIBC_OPTIONS &
  typeof LIBRARY_OPTIONS = {
  ...OWN_OPTIONS,
  ...CPU_OPTIONS,
  ...GCC_OPTIONS,
  ...LIBC_OPTIONS,
  ...LIBRARY_OPTIONS,
};

export interface ToolchainConfig extends OptionValues<typeof TOOLCHAIN_OPTIONS> {
  /** The machine that compiled programs run on, such as "aarch64-linux-musl". */
  target: Suggesting<HostedTuple | BareMetalTuple>;
}

const REQUIRED_OPTIONS = { target: explained("The machine that your programs will run on.", anyText) };

export const toolchainOption: Option<ToolchainConfig> = objectOf(
  { ...TOOLCHAIN_OPTIONS, build: buildMethod },
  REQUIRED_OPTIONS,
);

/** The comment for an option in a generated config, if it has one. */
export function explanationOf(name: string): string | undefined {
  const options: OptionTable = { ...REQUIRED_OPTIONS, ...TOOLCHAIN_OPTIONS };
  return options[name]?.explanation;
}

function byComponent<Value, More extends string = never>(
  value: Option<Value>,
  more: readonly More[] = [],
): Option<ByComponent<Value> & { readonly [Name in More]?: Value | undefined }> {
  const { schema } = objectOf(Object.fromEntries([...COMPONENT_NAMES, ...more].map((name) => [name, value])));
  return { schema };
}
