import { errorMessage } from "../../common/errors.js";
import { LIBC_NAMES, type LibcName } from "../../recipes/libcs/libcs.js";
import { parseTuple, type Tuple } from "../../recipes/platform/tuple.js";
import { type Choice, choose, switchesFor } from "./choice.js";
import { CPU_NAMES } from "./cpu-names.js";
import { importCpu } from "./cpu-options.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";
import { likelyName } from "./reasons.js";
import { upstreamNameOf } from "./sources.js";

/** The machine that a crosstool-NG config is for. */
export interface Target {
  tuple: Tuple;
  libc: LibcName;
  /** What crosstool-NG would put before the tools' names. */
  prefix: string;
}

const OTHER_ARCHITECTURES = "avr32 blackfin bpf c6x ia64 lm32 moxie nios2 pru rx tricore".split(" ");
const NARROW = new Map([
  ["avr", "8"],
  ["msp430", "16"],
]);
const SHAPES_THE_TUPLE =
  /^(ARCH_(ALPHA|SH)_\w+|ARCH_ARM_TUPLE_USE_EABIHF|ARCH_POWERPC_ABI_EABI|OMIT_TARGET_VENDOR|LIBC_UCLIBC_USE_GNU_SUFFIX)$/;
const OTHER_LIBCS = ["bionic", "eglibc", "moxiebox"];
const LIBC_SYNONYMS = new Map([
  ["uclibc-ng", "uclibc"],
  ["mingw", "mingw-w64"],
]);
const FLOATS = { ARCH_FLOAT_AUTO: "auto", ARCH_FLOAT_HW: "hard", ARCH_FLOAT_SW: "soft", ARCH_FLOAT_SOFTFP: "softfp" };
const ENDIANS = { ARCH_BE: "big", ARCH_LE: "little", ARCH_BE_LE: "big,little", ARCH_LE_BE: "little,big" };

/** Carries over the tuple, the C library and the CPU's options. Undefined if the ledger has a refusal instead. */
export function importTarget(ledger: Ledger, draft: Draft): Target | undefined {
  const architecture = chooseArchitecture(ledger);
  const cpuName = CPU_NAMES.get(architecture.value ?? "");
  if (!cpuName) {
    const problem = architecture.value
      ? `xt has no ${architecture.value} architecture.`
      : "No CT_ARCH_ option names an architecture that xt has.";
    const misspelled = ledger.remaining().filter(({ name, isClaimed }) => !isClaimed && likelyName(name, ledger));
    const suspects = architecture.value ? architecture.from : misspelled.map(({ name }) => name);
    ledger.refuse(suspects, `${problem} It has: ${[...CPU_NAMES.keys()].join(", ")}.`);
    return undefined;
  }
  const kernels = switchesFor("KERNEL_", ["bare-metal", "linux", "windows"]);
  const kernel = choose(ledger, "KERNEL", kernels, (text) =>
    Object.values(kernels).find((name) => name === text.replace("mingw32", "windows")),
  );
  const { libc, from: libcFrom } = chooseLibc(ledger, kernel.value, architecture.value);
  if (!libc) return undefined;

  const bits = choose(ledger, "ARCH_BITNESS", switchesFor("ARCH_", ["8", "16", "32", "64"]));
  const order = choose(ledger, "ARCH_ENDIAN", ENDIANS);
  const [endian, second] = (order.value?.split(",") ?? []) as ("little" | "big")[];
  if (second) ledger.lose(order.from, `xt builds for one byte order, and chose ${endian}-endian.`);
  const suffix = ledger.take("ARCH_SUFFIX");
  const cpu = cpuName({ bits: bits.value, endian, suffix, ledger });
  if (suffix !== undefined && !cpu.endsWith(suffix))
    ledger.lose("ARCH_SUFFIX", `xt's tuples for ${cpu} take no suffix.`);
  const float = choose(ledger, "ARCH_FLOAT", FLOATS);
  const system = systemOf(ledger, { cpu, kernel: kernel.value, libc, isHard: float.value === "hard" });
  const isVendorless = ledger.isOn("OMIT_TARGET_VENDOR");
  const vendor = ledger.take("TARGET_VENDOR") ?? (/^(i\d86|x86_64)$/.test(cpu) && isEmptied(ledger) ? "pc" : "unknown");
  const fields = [cpu, system === "mingw32" ? "w64" : !isVendorless && vendor, system];
  const prefix = cpu === "avr" ? cpu : fields.filter(Boolean).join("-");
  if (system === "mingw32" && !["w64", "unknown", "pc"].includes(vendor))
    ledger.lose("TARGET_VENDOR", 'mingw-w64 needs "w64" as the vendor.');
  else if (system !== "mingw32" && (isVendorless || cpu === "avr") && vendor !== "unknown")
    ledger.lose("TARGET_VENDOR", "This tuple has no vendor.");
  refuseOtherAbis(ledger, kernel.value === "linux");

  if (cpu === "m68k" && kernel.value === "linux" && libc !== "glibc" && !ledger.states("ARCH_USE_MMU"))
    ledger.notes.push("This is for an m68k with an MMU. Before crosstool-NG 1.27, the same file meant uClinux.");

  const from = [...architecture.from, ...kernel.from, "ARCH_SUFFIX", "TARGET_VENDOR"];
  const shaping = [
    ...libcFrom,
    ...bits.from,
    ...order.from,
    ...ledger.remaining().flatMap(({ name, isClaimed }) => (isClaimed && SHAPES_THE_TUPLE.test(name) ? [name] : [])),
  ];
  draft.set("target", prefix, [...from, ...shaping]);
  let tuple: Tuple;
  try {
    tuple = parseTuple(draft.toolchain.target);
  } catch (error) {
    ledger.refuse(from, errorMessage(error));
    return undefined;
  }
  if (bits.value !== undefined && bits.value !== (NARROW.get(cpu) ?? String(tuple.traits.bits)))
    ledger.lose(bits.from, `xt has no ${bits.value}-bit ${architecture.value}.`);
  const variables = {
    TARGET: prefix,
    ARCH: architecture.value,
    KERNEL: kernel.value ?? "bare-metal",
    TARGET_VENDOR: vendor,
    LIBC: upstreamNameOf(libc),
  };
  for (const [name, value = ""] of Object.entries(variables)) ledger.derived.set(`CT_${name}`, value);
  if (tuple.os === "bare") draft.set("libc", libc, libcFrom);
  // A suffix takes the place of the letters that tell the byte order.
  if (endian && endian !== tuple.traits.endian) draft.set("endian", endian, order.from);
  importCpu(ledger, draft, tuple, float);
  return { tuple, libc, prefix };
}

/** Whether the vendor is explicitly empty, in which case config.sub fills one in. */
function isEmptied(ledger: Ledger): boolean {
  return ledger.states("TARGET_VENDOR") && ledger.peek("TARGET_VENDOR") === undefined;
}

function chooseArchitecture(ledger: Ledger): Choice {
  const choice = choose(
    ledger,
    "ARCH",
    switchesFor("ARCH_", [...CPU_NAMES.keys(), ...OTHER_ARCHITECTURES]),
    (text) => text,
  );
  // Alpha comes first in the menu, so a defconfig does not name it.
  const variants = ledger.switches(/^ARCH_ALPHA_EV/);
  return choice.value === undefined && variants.length > 0 ? { value: "alpha", from: variants } : choice;
}

function chooseLibc(
  ledger: Ledger,
  kernel: string | undefined,
  architecture: string | undefined,
): { libc: LibcName | undefined; from: string[] } {
  const values = { ...switchesFor("LIBC_", [...LIBC_NAMES, ...OTHER_LIBCS]), LIBC_UCLIBC_NG: "uclibc" };
  const { value, from } = choose(ledger, "LIBC", values, (text) => LIBC_SYNONYMS.get(text) ?? text);
  const onBareMetal = architecture === "avr" ? "avr-libc" : "newlib";
  const name = value ?? (kernel === "linux" ? "glibc" : kernel === "windows" ? "mingw-w64" : onBareMetal);
  const fitting: readonly LibcName[] =
    kernel === "linux"
      ? ["glibc", "musl", "uclibc"]
      : kernel === "windows"
        ? ["mingw-w64"]
        : [onBareMetal, "picolibc", "none"];
  const libc = fitting.find((candidate) => candidate === name);
  if (!libc) ledger.refuse(from, `xt has no ${name} for ${kernel ?? "bare metal"}. It has: ${fitting.join(", ")}.`);
  return { libc, from };
}

function systemOf(
  ledger: Ledger,
  facts: { cpu: string; kernel: string | undefined; libc: LibcName; isHard: boolean },
): string {
  const { cpu, kernel, libc, isHard } = facts;
  if (kernel === "windows") return "mingw32";
  const isArm = cpu.startsWith("arm");
  const abi = isArm ? `eabi${isHard && ledger.isOn("ARCH_ARM_TUPLE_USE_EABIHF", true) ? "hf" : ""}` : "";
  if (kernel !== "linux") return abi || (ledger.isOn("ARCH_POWERPC_ABI_EABI") ? "eabi" : "elf");
  const hasGnu = libc === "glibc" || (isArm && libc === "uclibc" && !ledger.isOff("LIBC_UCLIBC_USE_GNU_SUFFIX"));
  return `linux-${libc === "glibc" ? "" : libc}${hasGnu ? "gnu" : ""}${abi}`;
}

/** Refuses ABI options that xt lacks. Ignoring one would give programs that do not run on the board. */
function refuseOtherAbis(ledger: Ledger, isLinux: boolean): void {
  const hasNoMmu = ledger.isOff("ARCH_USE_MMU");
  const formats = ledger.switches(/^ARCH_BINFMT_(FLAT|FDPIC)$/);
  if (!isLinux) ledger.lose(formats, "xt has no elf2flt. Programs come out as ELF files.");
  else if (hasNoMmu || formats.length > 0)
    ledger.refuse([...(hasNoMmu ? ["ARCH_USE_MMU"] : []), ...formats], "xt does not build for Linux without an MMU.");
  if (ledger.isOff("ARCH_ARM_EABI")) ledger.refuse("ARCH_ARM_EABI", "GCC 4.8 dropped Arm's old ABI. Use the EABI.");
  if (ledger.isOn("ARCH_POWERPC_ABI_SPE"))
    ledger.refuse("ARCH_POWERPC_ABI_SPE", "GCC 9 dropped the SPE ABI, and xt does not build it. Use soft float.");
  const overlays = ["XTENSA_CUSTOM", "TARGET_USE_OVERLAY"].filter((name) => ledger.isOn(name));
  if (overlays.length > 0)
    ledger.refuse(overlays, "xt does not apply processor overlays. Give overlaid trees under `sources`.");
}
