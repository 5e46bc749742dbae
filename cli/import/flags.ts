import type { Component } from "../../recipes/catalog/components.js";
import type { Draft } from "./draft.js";
import { takeWords } from "./features.js";
import { type Ledger, switchesFor } from "./ledger.js";
import type { Target } from "./target.js";

/** A `configure` flag for a switch that is on, and one for a switch that is off. "" leaves xt's own setting. */
type Flags = Readonly<Record<string, readonly [on: string, off: string]>>;

const enable = (feature: string) => [`--enable-${feature}`, `--disable-${feature}`] as const;
const onlyOn = (feature: string) => [`--enable-${feature}`, ""] as const;
const onlyOff = (feature: string) => ["", `--disable-${feature}`] as const;
const using = (feature: string) => [`--with-${feature}`, `--without-${feature}`] as const;

const GCC: Flags = {
  CC_CXA_ATEXIT: onlyOff("__cxa_atexit"),
  CC_GCC_BUILD_ID: onlyOn("linker-build-id"),
  CC_GCC_CONFIG_TLS: enable("tls"),
  CC_GCC_LDBL_128: using("long-double-128"),
  CC_GCC_LIBSTDCXX_VERBOSE: enable("libstdcxx-verbose"),
  CC_GCC_MIPS_LLSC: using("llsc"),
  CC_GCC_MIPS_PLT: ["--with-mips-plt", ""],
  CC_GCC_MIPS_SYNCI: using("synci"),
  CC_GCC_SJLJ_EXCEPTIONS: enable("sjlj-exceptions"),
  CC_GCC_TM_CLONE_REGISTRY: enable("tm-clone-registry"),
  CC_GCC_USE_LTO: onlyOff("lto"),
};

/** No flag repeats a default, since it would also override the settings of xt's nano variant. */
const NEWLIB: Flags = {
  LIBC_NEWLIB_ATEXIT_DYNAMIC_ALLOC: onlyOff("newlib-atexit-dynamic-alloc"),
  LIBC_NEWLIB_DISABLE_SUPPLIED_SYSCALLS: ["", "--enable-newlib-supplied-syscalls"],
  LIBC_NEWLIB_FSEEK_OPTIMIZATION: onlyOff("newlib-fseek-optimization"),
  LIBC_NEWLIB_FVWRITE_IN_STREAMIO: onlyOff("newlib-fvwrite-in-streamio"),
  LIBC_NEWLIB_GLOBAL_ATEXIT: onlyOn("newlib-global-atexit"),
  LIBC_NEWLIB_IO_C99FMT: onlyOff("newlib-io-c99-formats"),
  LIBC_NEWLIB_IO_FLOAT: onlyOff("newlib-io-float"),
  LIBC_NEWLIB_IO_LDBL: onlyOn("newlib-io-long-double"),
  LIBC_NEWLIB_IO_LL: onlyOff("newlib-io-long-long"),
  LIBC_NEWLIB_IO_POS_ARGS: onlyOn("newlib-io-pos-args"),
  LIBC_NEWLIB_LITE_EXIT: onlyOn("lite-exit"),
  LIBC_NEWLIB_MULTITHREAD: onlyOff("newlib-multithread"),
  LIBC_NEWLIB_NANO_FORMATTED_IO: onlyOn("newlib-nano-formatted-io"),
  LIBC_NEWLIB_NANO_MALLOC: onlyOn("newlib-nano-malloc"),
  LIBC_NEWLIB_REENT_SMALL: onlyOn("newlib-reent-small"),
  LIBC_NEWLIB_REGISTER_FINI: onlyOff("newlib-register-fini"),
  LIBC_NEWLIB_RETARGETABLE_LOCKING: onlyOff("newlib-retargetable-locking"),
  LIBC_NEWLIB_UNBUF_STREAM_OPT: onlyOff("newlib-unbuf-stream-opt"),
  LIBC_NEWLIB_WIDE_ORIENT: enable("newlib-wide-orient"),
};

const SWITCHES: Partial<Record<Component, Flags>> = {
  gcc: GCC,
  newlib: NEWLIB,
  binutils: { BINUTILS_RELRO: enable("relro") },
  glibc: {
    GLIBC_ENABLE_OBSOLETE_RPC: onlyOn("obsolete-rpc"),
    GLIBC_ENABLE_OBSOLETE_LIBCRYPT: onlyOn("crypt"),
  },
};

/** Choices that become one flag with a value: the component, the option, the flag, and the values that need it. */
const CHOICES: [Component, string, string, string[]][] = [
  ["gcc", "CC_GCC_LNK_HASH_STYLE", "--with-linker-hash-style", ["sysv", "gnu", "both"]],
  ["gcc", "CC_GCC_DEC_FLOATS", "--enable-decimal-float", ["bid", "dpd", "no"]],
  ["gcc", "TOOLCHAIN_PKGVERSION", "--with-pkgversion", []],
  ["gcc", "TOOLCHAIN_BUGURL", "--with-bugurl", []],
  ["glibc", "GLIBC_SSP", "--enable-stack-protector", ["no", "yes", "all", "strong"]],
];

const ARRAYS: Partial<Record<Component, string>> = {
  gcc: "CC_GCC_EXTRA_CONFIG_ARRAY",
  binutils: "BINUTILS_EXTRA_CONFIG_ARRAY",
  gdb: "GDB_CROSS_EXTRA_CONFIG_ARRAY",
  glibc: "GLIBC_EXTRA_CONFIG_ARRAY",
  newlib: "LIBC_NEWLIB_EXTRA_CONFIG_ARRAY",
};

/** Carries over the options that amount to flags for `configure`. The user's own flags come last, and so win. */
export function importConfigureFlags(ledger: Ledger, draft: Draft, { libc }: Target): void {
  const components: Component[] = ["gcc", "binutils"];
  if (libc !== "none") components.push(libc);
  if (draft.toolchain.gdb) components.push("gdb");
  for (const component of components) {
    for (const [name, [on, off]] of Object.entries(SWITCHES[component] ?? {})) {
      // "m" leaves it to `configure`.
      const flag = new Map([
        ["y", on],
        ["n", off],
        ["m", ""],
      ]).get(ledger.take(name) ?? "m");
      if (flag === undefined) ledger.lose(name, "It takes y, n or m.");
      else if (flag) draft.addFlags(component, [flag], [name]);
    }
    for (const [, name, flag, values] of CHOICES.filter(([owner]) => owner === component)) {
      const { value, from } = ledger.choose(name, switchesFor(`${name}_`, values));
      if (value !== undefined && /[$`"\\]/.test(value)) ledger.lose(from, "It holds a variable, a command or a quote.");
      else if (value !== undefined) draft.addFlags(component, [`${flag}=${value}`], from);
    }
    const array = ARRAYS[component];
    if (array) draft.addFlags(component, takeWords(ledger, array) ?? [], [array]);
  }
}
