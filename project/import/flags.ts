import { atLeast } from "../../common/versions.js";
import type { ComponentName } from "../../recipes/toolchain/components.js";
import { type Choice, choose, switchesFor } from "./choice.js";
import type { Draft } from "./draft.js";
import { takeWords } from "./features.js";
import { describeMissingFlag } from "./flag-versions.js";
import type { Ledger } from "./ledger.js";
import type { Target } from "./target.js";

/** The flags for a switch that is on, and those for one that is off. "" leaves xt's own setting. */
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

/** A flag that only repeats a default is left out, since it would also override the settings of xt's nano variant. */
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

const picolibc = (version: string): Flags => ({
  LIBC_PICOLIBC_IO_C99FMT: ["", "-Dio-c99-formats=false"],
  LIBC_PICOLIBC_IO_LL: ["-Dio-long-long=true", ""],
  LIBC_PICOLIBC_NANO_MALLOC: ["", "-Dnewlib-nano-malloc=false"],
  LIBC_PICOLIBC_MULTITHREAD: [
    "",
    atLeast(version, "1.8.10")
      ? "-Dsingle-thread=true"
      : "-Dnewlib-multithread=false -Dnewlib-retargetable-locking=false",
  ],
});

const SWITCHES: Partial<Record<ComponentName, Flags>> = {
  gcc: GCC,
  newlib: NEWLIB,
  musl: { LIBC_MUSL_WARNINGS: onlyOn("warnings") },
  binutils: { BINUTILS_RELRO: enable("relro") },
  glibc: {
    GLIBC_ENABLE_OBSOLETE_RPC: onlyOn("obsolete-rpc"),
    GLIBC_ENABLE_OBSOLETE_LIBCRYPT: onlyOn("crypt"),
  },
};

/** Choices that become one flag with a value: the component, the option, the flag, and the values, its default first. */
const CHOICES: [ComponentName, string, string, string[]][] = [
  ["gcc", "CC_GCC_LNK_HASH_STYLE", "--with-linker-hash-style", ["default", "sysv", "gnu", "both"]],
  ["gcc", "CC_GCC_DEC_FLOATS", "--enable-decimal-float", ["auto", "bid", "dpd", "no"]],
  ["glibc", "GLIBC_SSP", "--enable-stack-protector", ["default", "no", "yes", "all", "strong"]],
  ["musl", "LIBC_MUSL_OPTIMIZE", "--enable-optimize", ["auto", "none", "speed", "size"]],
];

/** GCC's flags whose value is any text. */
const TEXTS = {
  TOOLCHAIN_PKGVERSION: "--with-pkgversion",
  TOOLCHAIN_BUGURL: "--with-bugurl",
  CC_GCC_ENABLE_CXX_FLAGS: "--enable-cxx-flags",
};

const ARRAYS: Partial<Record<ComponentName, string>> = {
  gcc: "CC_GCC_EXTRA_CONFIG_ARRAY",
  binutils: "BINUTILS_EXTRA_CONFIG_ARRAY",
  gdb: "GDB_CROSS_EXTRA_CONFIG_ARRAY",
  glibc: "GLIBC_EXTRA_CONFIG_ARRAY",
  newlib: "LIBC_NEWLIB_EXTRA_CONFIG_ARRAY",
  picolibc: "LIBC_PICOLIBC_EXTRA_CONFIG_ARRAY",
  "avr-libc": "LIBC_AVR_LIBC_EXTRA_CONFIG_ARRAY",
};

/** Carries over the options that amount to flags for `configure`. The user's own flags come last, and so win. */
export function importConfigureFlags(ledger: Ledger, draft: Draft, { libc, tuple }: Target): void {
  const components: ComponentName[] = ["gcc", "binutils"];
  if (libc !== "none") components.push(libc);
  if (draft.toolchain.gdb) components.push("gdb");
  for (const component of components) {
    const version = draft.versionOf(component);
    const add = (flags: string[], from: string[]) => {
      const missing = flags.map((flag) => describeMissingFlag(component, version, flag)).find(Boolean);
      if (missing) ledger.lose(from, missing);
      else draft.addFlags(component, flags, from);
    };
    const switches = component === "picolibc" ? picolibc(version) : (SWITCHES[component] ?? {});
    for (const [name, [y, n]] of Object.entries(switches)) {
      const flags = { y, n, m: "" }[ledger.takeState(name) ?? "m"];
      if (flags && name.includes("_MIPS_") && tuple.architecture.name !== "mips") ledger.lose(name, "It is for MIPS.");
      else if (flags) add(flags.split(" "), [name]);
    }
    for (const { flag, value, from } of takeValues(ledger, component)) {
      if (/[$`"\\]/.test(value)) ledger.lose(from, "It holds a variable that xt cannot expand, a command or a quote.");
      else add([`${flag}=${value}`], from);
    }
    const array = ARRAYS[component];
    if (array === undefined) continue;
    const own = takeWords(ledger, array) ?? [];
    draft.addFlags(component, own, [array]);
    for (const flag of own) {
      const missing = describeMissingFlag(component, version, flag);
      if (missing) ledger.note(`CT_${array} is kept as it is, but ${missing}`);
    }
  }
}

function takeValues(ledger: Ledger, component: ComponentName): { flag: string; value: string; from: string[] }[] {
  const chosen = CHOICES.filter(([owner]) => owner === component).map(([, name, flag, values]) => {
    const { value, from } = choose(ledger, name, switchesFor(`${name}_`, values));
    return { flag, from, value: value === values[0] ? undefined : value };
  });
  if (component === "mingw-w64") chosen.push({ flag: "--with-default-msvcrt", ...chooseRuntime(ledger) });
  const texts = Object.entries(component === "gcc" ? TEXTS : {});
  const written = texts.map(([name, flag]) => ({ flag, from: [name], value: ledger.take(name) }));
  return [...chosen, ...written].flatMap(({ value, ...rest }) => (value === undefined ? [] : [{ ...rest, value }]));
}

/** Unlike other choices, this one's string is read only where no switch names the runtime. */
function chooseRuntime(ledger: Ledger): Choice {
  const name = "MINGW_DEFAULT_MSVCRT";
  const kind = choose(ledger, `${name}_KIND`, switchesFor(`${name}_`, ["default", "msvcrt", "ucrt", "custom"]));
  const custom = ledger.take(name);
  if (kind.value === "msvcrt" || kind.value === "ucrt") {
    ledger.lose(name, `It has no effect without CT_${name}_CUSTOM=y.`);
    return kind;
  }
  if (kind.value === "custom" && custom === undefined) ledger.lose(kind.from, `It has no effect without CT_${name}.`);
  return { value: custom, from: [...kind.from, name] };
}
