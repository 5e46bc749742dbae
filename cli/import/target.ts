import { CPU_OPTIONS, type CpuOptions, LIBC_NAMES, type LibcName } from "../../recipes/config.js";
import { parseTuple, type Tuple, tryParseTuple } from "../../recipes/tuple.js";
import { errorMessage } from "../../store/errors.js";
import type { Draft } from "./draft.js";
import { type Choice, type Ledger, switchesFor } from "./ledger.js";

/** The machine that a crosstool-NG config is for. */
export interface Target {
  tuple: Tuple;
  libc: LibcName;
  /** What crosstool-NG would put before the tools' names. */
  prefix: string;
}

interface Processor {
  bits: string | undefined;
  /** Undefined where the config leaves it to the architecture. */
  endian: "little" | "big" | undefined;
  suffix: string | undefined;
  ledger: Ledger;
}

const wide = ({ bits }: Processor, text = "64") => (bits === "64" ? text : "");
const ifBig = ({ endian }: Processor, text: string) => (endian === "big" ? text : "");
const ifLittle = ({ endian }: Processor, text: string) => (endian === "little" ? text : "");
const fixed = (name: string) => (cpu: Processor) => name + (cpu.suffix ?? "");

const ALPHAS = switchesFor("ARCH_ALPHA_", ["ev4", "ev45", "ev5", "ev56", "ev6", "ev67"]);
const SUPERHS = switchesFor("ARCH_SH_", ["sh", "sh1", "sh2", "sh2e", "sh2a", "sh3", "sh3e", "sh4", "sh4a", "sh4al"]);

/** The first field of the tuple, for each architecture of crosstool-NG's that xt has. */
const CPU_NAMES = new Map<string, (cpu: Processor) => string>([
  ["alpha", ({ suffix, ledger }) => `alpha${suffix ?? ledger.choose("ARCH_ALPHA_VARIANT", ALPHAS).value ?? "ev4"}`],
  ["arc", (cpu) => `arc${cpu.suffix ?? ifBig(cpu, "eb")}`],
  ["arm", (cpu) => (wide(cpu) ? `aarch64${cpu.suffix ?? ifBig(cpu, "_be")}` : `arm${cpu.suffix ?? ifBig(cpu, "eb")}`)],
  ["avr", () => "avr"],
  ["loongarch", ({ bits = "64" }) => `loongarch${bits}`],
  ["m68k", fixed("m68k")],
  ["microblaze", (cpu) => `microblaze${cpu.suffix ?? ifLittle(cpu, "el")}`],
  ["mips", (cpu) => `mips${wide(cpu)}${cpu.suffix ?? ifLittle(cpu, "el")}`],
  ["msp430", () => "msp430"],
  ["openrisc", () => "or1k"],
  ["parisc", (cpu) => `hppa${cpu.suffix ?? wide(cpu)}`],
  ["powerpc", (cpu) => `powerpc${wide(cpu)}${ifLittle(cpu, "le")}${cpu.suffix ?? ""}`],
  ["riscv", ({ bits = "32" }) => `riscv${bits}`],
  ["s390", (cpu) => `s390${wide(cpu, "x")}${cpu.suffix ?? ""}`],
  ["sh", (cpu) => (cpu.ledger.choose("ARCH_SH_VARIANT", SUPERHS).value ?? "sh") + (cpu.suffix ?? ifBig(cpu, "eb"))],
  ["sparc", (cpu) => `sparc${wide(cpu)}${cpu.suffix ?? ""}`],
  ["x86", (cpu) => (wide(cpu, "x86_64") || x86Name(cpu.ledger)) + (cpu.suffix ?? "")],
  ["xtensa", fixed("xtensa")],
]);
const OTHER_ARCHITECTURES = "avr32 blackfin bpf c6x ia64 lm32 moxie nios2 pru rx tricore".split(" ");
const OTHER_LIBCS = ["bionic", "eglibc", "moxiebox"];
const LIBC_SYNONYMS = new Map([
  ["uclibc-ng", "uclibc"],
  ["mingw", "mingw-w64"],
]);
const FLOATS = { ARCH_FLOAT_AUTO: "auto", ARCH_FLOAT_HW: "hard", ARCH_FLOAT_SW: "soft", ARCH_FLOAT_SOFTFP: "softfp" };
const ENDIANS = { ARCH_BE: "big", ARCH_LE: "little", ARCH_BE_LE: "big,little", ARCH_LE_BE: "little,big" };

function x86Name(ledger: Ledger): string {
  const level = ledger.peek("ARCH_ARCH") ?? ledger.peek("ARCH_TUNE") ?? "i386";
  if (/^i[3-6]86$/.test(level)) return level;
  if (level.startsWith("winchip")) return "i486";
  return /^(pentium(?!$|-mmx)|athlon|core2|atom|prescott|nocona|k8|opteron)/.test(level) ? "i686" : "i586";
}

/** Carries over the tuple, the C library and the CPU's options. Undefined if the ledger has a refusal instead. */
export function importTarget(ledger: Ledger, draft: Draft): Target | undefined {
  const architecture = chooseArchitecture(ledger);
  const cpuName = CPU_NAMES.get(architecture.value ?? "");
  if (!cpuName) {
    const problem = architecture.value
      ? `xt has no ${architecture.value} architecture.`
      : "No CT_ARCH_ option names an architecture that xt has.";
    ledger.refuse(architecture.from, `${problem} It has: ${[...CPU_NAMES.keys()].join(", ")}.`);
    return undefined;
  }
  const kernels = switchesFor("KERNEL_", ["bare-metal", "linux", "windows"]);
  const kernel = ledger.choose("KERNEL", kernels, (text) => text.replace("mingw32", "windows"));
  const libc = chooseLibc(ledger, kernel.value, architecture.value);
  if (!libc) return undefined;

  const bits = ledger.choose("ARCH_BITNESS", switchesFor("ARCH_", ["8", "16", "32", "64"]));
  const order = ledger.choose("ARCH_ENDIAN", ENDIANS);
  const [endian, second] = (order.value?.split(",") ?? []) as ("little" | "big")[];
  if (second) ledger.lose(order.from, `xt builds for one byte order, and chose ${endian}-endian.`);
  const cpu = cpuName({ bits: bits.value, endian, suffix: ledger.take("ARCH_SUFFIX"), ledger });
  const float = ledger.choose("ARCH_FLOAT", FLOATS);
  const system = systemOf(ledger, { cpu, kernel: kernel.value, libc, isHard: float.value === "hard" });
  const isVendorless = ledger.isOn("OMIT_TARGET_VENDOR");
  const vendor = ledger.take("TARGET_VENDOR") ?? (/^(i\d86|x86_64)$/.test(cpu) && isEmptied(ledger) ? "pc" : "unknown");
  const fields = [cpu, system === "mingw32" ? "w64" : !isVendorless && vendor, system];
  const prefix = cpu === "avr" ? cpu : fields.filter(Boolean).join("-");
  if (system === "mingw32" && !["w64", "unknown", "pc"].includes(vendor))
    ledger.lose("TARGET_VENDOR", 'mingw-w64 needs "w64" as the vendor.');
  refuseOtherAbis(ledger, kernel.value === "linux");

  if (cpu === "m68k" && kernel.value === "linux" && libc !== "glibc" && !ledger.states("ARCH_USE_MMU"))
    ledger.notes.push("This is for an m68k with an MMU. Before crosstool-NG 1.27, the same file meant uClinux.");

  const from = [...architecture.from, ...kernel.from, "ARCH_SUFFIX", "TARGET_VENDOR"];
  draft.set("target", spellTuple(prefix), from);
  let tuple: Tuple;
  try {
    tuple = parseTuple(draft.toolchain.target);
  } catch (error) {
    ledger.refuse(from, errorMessage(error));
    return undefined;
  }
  if (tuple.os === "bare") draft.set("libc", libc, ["LIBC"]);
  // A suffix takes the place of the letters that tell the byte order.
  if (endian && endian !== tuple.traits.endian) draft.set("endian", endian, order.from);
  importCpu(ledger, draft, tuple, float);
  return { tuple, libc, prefix };
}

/** config.sub fills in an empty vendor. */
function isEmptied(ledger: Ledger): boolean {
  return ledger.states("TARGET_VENDOR") && ledger.peek("TARGET_VENDOR") === undefined;
}

/** A tuple of crosstool-NG's, in a spelling that xt reads. */
export function spellTuple(text: string): string {
  return tryParseTuple(text) ? text : text.replace("-uclibcgnueabi", "-uclibceabi");
}

function chooseArchitecture(ledger: Ledger): Choice {
  const choice = ledger.choose("ARCH", switchesFor("ARCH_", [...CPU_NAMES.keys(), ...OTHER_ARCHITECTURES]));
  // Alpha comes first in the menu, so a defconfig does not name it.
  const variants = ledger.switches(/^ARCH_ALPHA_EV/);
  return choice.value === undefined && variants.length > 0 ? { value: "alpha", from: variants } : choice;
}

function chooseLibc(
  ledger: Ledger,
  kernel: string | undefined,
  architecture: string | undefined,
): LibcName | undefined {
  const values = { ...switchesFor("LIBC_", [...LIBC_NAMES, ...OTHER_LIBCS]), LIBC_UCLIBC_NG: "uclibc" };
  const { value, from } = ledger.choose(
    "LIBC",
    values,
    (text) => LIBC_SYNONYMS.get(text.toLowerCase()) ?? text.toLowerCase(),
  );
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
  return libc;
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
  const hasGnu = libc === "glibc" || (isArm && libc === "uclibc" && ledger.take("LIBC_UCLIBC_USE_GNU_SUFFIX") !== "n");
  return `linux-${libc === "glibc" ? "" : libc}${hasGnu ? "gnu" : ""}${abi}`;
}

/** Without these, programs would not run on the board at all. */
function refuseOtherAbis(ledger: Ledger, isLinux: boolean): void {
  const hasNoMmu = ledger.take("ARCH_USE_MMU") === "n";
  const formats = ledger.switches(/^ARCH_BINFMT_(FLAT|FDPIC)$/);
  if (!isLinux) ledger.lose(formats, "xt has no elf2flt. Programs come out as ELF files.");
  else if (hasNoMmu || formats.length > 0)
    ledger.refuse([...(hasNoMmu ? ["ARCH_USE_MMU"] : []), ...formats], "xt does not build for Linux without an MMU.");
  if (ledger.take("ARCH_ARM_EABI") === "n")
    ledger.refuse("ARCH_ARM_EABI", "GCC 4.8 dropped Arm's old ABI. Use the EABI.");
  if (ledger.isOn("ARCH_POWERPC_ABI_SPE"))
    ledger.refuse("ARCH_POWERPC_ABI_SPE", "GCC 9 dropped the SPE ABI, and xt does not build it. Use soft float.");
  if (ledger.isOn("TARGET_USE_OVERLAY"))
    ledger.refuse("TARGET_USE_OVERLAY", "xt does not apply processor overlays. Give overlaid trees under `sources`.");
}

function importCpu(ledger: Ledger, draft: Draft, tuple: Tuple, float: Choice): void {
  const choices = new Map<keyof CpuOptions, Choice>();
  for (const option of ["arch", "abi", "cpu", "tune", "fpu"] as const) {
    const name = `ARCH_${option.toUpperCase()}`;
    choices.set(option, { value: ledger.take(name), from: [name] });
  }
  if (float.value !== "auto") choices.set("float", float);
  const mode = ledger.choose("ARCH_ARM_MODE", switchesFor("ARCH_ARM_MODE_", ["arm", "thumb"]));
  // For "arm", crosstool-NG leaves the choice to GCC.
  if (mode.value === "thumb") choices.set("mode", mode);
  const isMultilib = ledger.peek("MULTILIB") === "y";
  if (tuple.architecture.name === "mips") {
    const abi = ledger.choose("ARCH_MIPS_ABI", { ARCH_MIPS_O32: "32", ARCH_MIPS_N32: "n32", ARCH_MIPS_N64: "64" });
    const value = abi.value ?? (isMultilib ? "32" : "n32");
    ledger.lose("ARCH_ABI", "crosstool-NG ignores it for MIPS.");
    choices.set("abi", { ...abi, value: tuple.traits.bits === 64 ? value : undefined });
  }
  if (tuple.cpu.startsWith("sparc") && tuple.os === "linux" && !choices.get("cpu")?.value)
    choices.set("cpu", { value: tuple.traits.bits === 64 ? "ultrasparc" : "v9", from: [] });
  for (const option of CPU_OPTIONS) {
    const { value, from = [] } = choices.get(option) ?? {};
    if (value === undefined) continue;
    if (isMultilib && tuple.architecture.name === "arm") ledger.lose(from, "crosstool-NG ignores it for Arm multilib.");
    // The schema judges the value when the draft is tried.
    else draft.set(option, value as CpuOptions[typeof option], from);
  }
}
