import type { Tuple } from "./tuple.js";

/** Meson's 32-bit and 64-bit CPU family names, for the architectures that it names differently from xt. */
const MESON_FAMILIES: Record<string, [string, string?]> = {
  riscv: ["riscv32", "riscv64"],
  mips: ["mips", "mips64"],
  powerpc: ["ppc", "ppc64"],
  s390: ["s390", "s390x"],
  loongarch: ["loongarch64"],
  sparc: ["sparc", "sparc64"],
  sh: ["sh4"],
  openrisc: ["or1k"],
  hppa: ["parisc"],
};

function familyOf({ architecture, traits }: Tuple): string {
  const [narrow, wide = narrow] = MESON_FAMILIES[architecture.name] ?? [architecture.name];
  return traits.bits === 64 ? wide : narrow;
}

/** The lines of a Meson cross file that say which machine it builds for. */
export function mesonMachine(target: Tuple, family = familyOf(target)): string[] {
  const system = target.os === "bare" ? "none" : target.os;
  return mesonSection("host_machine", { system, cpu_family: family, cpu: target.cpu, endian: target.traits.endian });
}

export type MesonValue = string | boolean | readonly string[];

/** A section of a Meson cross file, as lines. What is undefined is left out. */
export function mesonSection(title: string, settings: Readonly<Record<string, MesonValue | undefined>>): string[] {
  const spell = (value: MesonValue): string =>
    typeof value === "object"
      ? `[${value.map(spell).join(", ")}]`
      : typeof value === "string"
        ? `'${value}'`
        : `${value}`;
  const rows = Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : `${name} = ${spell(value)}`,
  );
  return [`[${title}]`, ...rows];
}
