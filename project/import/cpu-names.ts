import { choose, switchesFor } from "./choice.js";
import type { Ledger } from "./ledger.js";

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
export const CPU_NAMES = new Map<string, (cpu: Processor) => string>([
  ["alpha", ({ suffix, ledger }) => `alpha${suffix ?? choose(ledger, "ARCH_ALPHA_VARIANT", ALPHAS).value ?? "ev4"}`],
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
  ["sh", (cpu) => (choose(cpu.ledger, "ARCH_SH_VARIANT", SUPERHS).value ?? "sh") + (cpu.suffix ?? ifBig(cpu, "eb"))],
  ["sparc", (cpu) => `sparc${wide(cpu)}${cpu.suffix ?? ""}`],
  ["x86", (cpu) => (wide(cpu, "x86_64") || x86Name(cpu.ledger)) + (cpu.suffix ?? "")],
  ["xtensa", fixed("xtensa")],
]);

function x86Name(ledger: Ledger): string {
  const level = ledger.peek("ARCH_ARCH") ?? ledger.peek("ARCH_TUNE") ?? "i386";
  if (/^i[3-6]86$/.test(level)) return level;
  if (level.startsWith("winchip")) return "i486";
  return /^(pentium(?!$|-mmx)|athlon|core2|atom|prescott|nocona|k8|opteron)/.test(level) ? "i686" : "i586";
}
