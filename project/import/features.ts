import { TARGET_TOOLS } from "../../recipes/packages/target-tools.js";
import type { Language } from "../../recipes/platform/tool-names.js";
import { choose, switchesFor } from "./choice.js";
import type { Draft } from "./draft.js";
import { splitWords } from "./kconfig.js";
import type { Ledger } from "./ledger.js";
import type { Target } from "./target.js";

/** Carries over the host, the languages and the optional parts. */
export function importFeatures(ledger: Ledger, draft: Draft, target: Target): void {
  importHost(ledger, draft);
  const languages: Language[] = ["c"];
  if (ledger.isOn("CC_LANG_CXX")) languages.push("c++");
  if (ledger.isOn("CC_LANG_FORTRAN")) {
    if (target.tuple.os !== "bare") languages.push("fortran");
    else ledger.lose("CC_LANG_FORTRAN", "xt builds Fortran for Linux and Windows only.");
  }
  draft.set("languages", languages, ledger.switches(/^CC_LANG_(CXX|FORTRAN)$/));
  importMultilib(ledger, draft, target);
  importDebugging(ledger, draft, target);
  if (ledger.takeState("CC_GCC_LIBSANITIZER") === "y") draft.set("sanitizers", true, ["CC_GCC_LIBSANITIZER"]);
  if (ledger.isOn("CC_GCC_ENABLE_DEFAULT_PIE")) draft.set("defaultPie", true, ["CC_GCC_ENABLE_DEFAULT_PIE"]);
  draft.set("alias", ledger.take("TARGET_ALIAS"), ["TARGET_ALIAS"]);
  draft.set("targetCflags", takeWords(ledger, "TARGET_CFLAGS"), ["TARGET_CFLAGS"]);
  draft.set("hostCflags", takeWords(ledger, "EXTRA_CFLAGS_FOR_HOST"), ["EXTRA_CFLAGS_FOR_HOST"]);
  if (target.tuple.os !== "bare") ledger.switches(/^CC_GCC_LIB(GOMP|QUADMATH)$/);
  importThreads(ledger, target);
}

function importThreads(ledger: Ledger, { tuple }: Target): void {
  if (tuple.os === "bare") {
    ledger.isOn("THREADS_NONE");
    const asked = ledger.switches(/^THREADS_(NATIVE|POSIX)$/);
    ledger.lose(
      ledger.take("THREADS") === "none" ? asked : [...asked, "THREADS"],
      "xt builds no threads on bare metal.",
    );
  }
  if (tuple.os !== "windows") return;
  ledger.lose(ledger.switches(/^THREADS_NATIVE$/), "xt builds the posix thread model.");
  if (ledger.isOn("THREADS_POSIX")) return;
  ledger.lose("THREADS", "xt builds the posix thread model.");
  ledger.notes.push("crosstool-NG would build the win32 thread model. xt builds the posix one, with winpthreads.");
}

/** crosstool-NG keeps debug information in the C library alone, and xt in all of the target's libraries. */
export function importDebugInfo(ledger: Ledger, draft: Draft, { libc }: Target): void {
  const name = libc === "glibc" ? "GLIBC_ENABLE_DEBUG" : libc === "musl" ? "LIBC_MUSL_DEBUG" : undefined;
  if (name !== undefined && ledger.isOn(name)) draft.set("debugInfo", true, [name]);
  if (libc !== "uclibc") return;
  const level = choose(
    ledger,
    "LIBC_UCLIBC_DEBUG_LEVEL",
    switchesFor("LIBC_UCLIBC_DEBUG_LEVEL_", ["0", "1", "2", "3"]),
  );
  if (Number(level.value) > 0) draft.set("debugInfo", true, level.from);
  if (Number(level.value) > 1) ledger.lose(level.from, "`debugInfo` keeps the symbols. Put the rest in `libcConfig`.");
}

/** Splits an option into words. An option that only a shell could interpret is reported as lost. */
export function takeWords(ledger: Ledger, name: string): string[] | undefined {
  const text = ledger.take(name);
  if (text === undefined) return undefined;
  // Single quotes do not protect a variable here, because the shell first reads the whole value in double quotes.
  const words = /[$`]/.test(text) ? undefined : splitWords(text);
  if (!words) ledger.lose(name, "It holds a variable that xt cannot expand, a command or an open quote.");
  else if (/[“”„‘’‐‑–—−]/.test(text)) ledger.lose(name, "It holds a curly quote or a typeset dash. Type plain ones.");
  else if (words.length > 0) return words;
  return undefined;
}

function importHost(ledger: Ledger, draft: Draft): void {
  const kind = choose(ledger, "TOOLCHAIN_TYPE", switchesFor("", ["native", "cross", "cross-native", "canadian"]));
  if (kind.value === "cross-native") draft.set("host", draft.toolchain.target, kind.from);
  if (kind.value === "native")
    ledger.lose(kind.from, "A toolchain is native when its `target` is this machine's tuple.");
  if (kind.value !== "canadian") {
    ledger.derived.set("CT_HOST", "");
    return;
  }
  const host = ledger.take("HOST");
  if (host === undefined) ledger.refuse(kind.from, "a Canadian toolchain needs a host. Set CT_HOST.");
  else draft.set("host", host, ["HOST", ...kind.from]);
}

function importMultilib(ledger: Ledger, draft: Draft, { tuple }: Target): void {
  const { name } = tuple.architecture;
  const from = ["MULTILIB", "CC_GCC_MULTILIB_LIST", "CC_GCC_MULTILIB_GENERATOR"];
  const isForced = ["avr", "msp430", "sh"].includes(name);
  if (!ledger.isOn("MULTILIB", isForced)) return;
  if (tuple.os !== "bare") {
    ledger.lose(
      from,
      "xt builds multilibs for bare metal only. This has the default ABI alone: add a toolchain for each other.",
    );
    return;
  }
  const usual = name === "arm" && !ledger.isFull ? "aprofile,rmprofile" : "default";
  const names = (ledger.take("CC_GCC_MULTILIB_LIST") ?? usual)
    .split(/[\s,]+/)
    .filter((item) => !/^(default)?$/.test(item));
  const rules = (ledger.take("CC_GCC_MULTILIB_GENERATOR") ?? "").split(/[\s;]+/).filter(Boolean);
  const pairs = rules.map((rule) => rule.split("-", 2).join("-"));
  if (rules.some((rule, index) => rule.replace(/-+$/, "") !== pairs[index]))
    ledger.lose("CC_GCC_MULTILIB_GENERATOR", "Each library is kept, but not the rules for reusing it.");
  const list = [...names, ...pairs];
  draft.set("multilib", list.length > 0 ? list : true, from);
}

function importDebugging(ledger: Ledger, draft: Draft, { tuple }: Target): void {
  if (ledger.isOn("DEBUG_GDB")) {
    const hasGdb = !ledger.isOff("GDB_CROSS");
    const wantsServer = ledger.isOn("GDB_GDBSERVER", tuple.os === "linux");
    const canServe = tuple.os === "linux" && draft.toolchain.languages?.includes("c++") === true;
    if (hasGdb) draft.set("gdb", true, ["DEBUG_GDB", "GDB_CROSS"]);
    if (canServe && wantsServer !== hasGdb) draft.set("gdbserver", wantsServer, ["DEBUG_GDB", "GDB_GDBSERVER"]);
    if (wantsServer && !canServe) ledger.notes.push("There is no gdbserver: it needs a Linux target, and C++.");
    if (wantsServer && !canServe) ledger.lose("GDB_GDBSERVER", "It needs a Linux target, and C++.");
  }
  const switchOf = (tool: string) => `DEBUG_${tool.toUpperCase()}`;
  const wanted = TARGET_TOOLS.filter(({ component }) => ledger.isOn(switchOf(component.name)));
  const asked = wanted.map(({ component }) => component.name);
  const tools = wanted.filter((tool) => tool.isPorted?.(tuple) !== false).map(({ component }) => component.name);
  for (const tool of asked.filter((tool) => !tools.includes(tool)))
    ledger.lose(switchOf(tool), `${tool} has no port for ${tuple.cpu}.`);
  if (tools.length > 0) draft.set("tools", tools, tools.map(switchOf));
}

/** Unless told otherwise, crosstool-NG's glibc runs on no kernel older than its headers. */
export function importMinKernel(ledger: Ledger, draft: Draft): void {
  const rule = choose(
    ledger,
    "GLIBC_SUPPORTED_KERNEL",
    switchesFor("GLIBC_KERNEL_VERSION_", ["none", "as-headers", "chosen"]),
  );
  const [derived, chosen] = [ledger.take("GLIBC_MIN_KERNEL"), ledger.take("GLIBC_MIN_KERNEL_VERSION")];
  if (rule.value !== "chosen")
    ledger.lose("GLIBC_MIN_KERNEL_VERSION", "It has no effect without CT_GLIBC_KERNEL_VERSION_CHOSEN=y.");
  else if (derived !== undefined && derived !== chosen)
    ledger.lose("GLIBC_MIN_KERNEL_VERSION", `${ledger.show("GLIBC_MIN_KERNEL")} overrides it.`);
  if (rule.value === "none") {
    ledger.lose("GLIBC_MIN_KERNEL", "CT_GLIBC_KERNEL_VERSION_NONE=y overrides it.");
    return;
  }
  const version = derived ?? (rule.value === "chosen" ? chosen : draft.toolchain.versions?.linux);
  if (version === undefined) ledger.lose(rule.from, "The file states no such kernel version. Give one as `minKernel`.");
  const from = [...rule.from, "GLIBC_MIN_KERNEL", "GLIBC_MIN_KERNEL_VERSION"];
  draft.set("minKernel", version?.split(".", 3).join("."), from);
}
