import { OptionError } from "../../../common/option-error.js";
import { nearest } from "../../../common/suggest.js";
import { atLeast } from "../../../common/versions.js";
import { type OtherAbi, X86_32 } from "../../platform/other-abis.js";
import { abiProblem } from "../../platform/riscv.js";
import { CORTEX_M_CORES, CORTEX_M_LIBRARIES } from "./cortex-m.js";
import type { GccSpec } from "./options.js";

/** These have no `cpu` option. Each program names its chip, and needs the libraries of that chip's family. */
const CHOSEN_BY_MMCU = ["avr", "msp430"];

const ARM_PROFILES = ["rmprofile", "aprofile"];
const isArmProfile = (item: string) => ARM_PROFILES.includes(item);

/** Cuts rmprofile down to the libraries of some cores. */
function armSettings(list: string[]): string[] {
  const chosen = [...CORTEX_M_LIBRARIES].filter(([item]) => list.includes(item));
  const libraries = [...new Set(chosen.map(([, { options }]) => options))];
  if (libraries.length === 0) return [];
  // A rule for reusing a library that is not built is an error. Such rules spell "=" as "." and escape the dot.
  const reusable = libraries.map((library) => `${library.replaceAll(".", "\\.").replaceAll("=", ".")}=%`);
  return [
    `MULTILIB_REQUIRED = ${libraries.join(" ")}`,
    `MULTILIB_REUSE := $(filter ${reusable.join(" ")},$(MULTILIB_REUSE))`,
  ];
}

/** Written by hand, because GCC's --with-multilib-generator needs Python and GCC 11 or later. */
function riscvSettings(pairs: string[]): string[] {
  const column = (index: number) => [...new Set(pairs.map((pair) => pair.split("-")[index]))];
  const [arches, abis] = [column(0), column(1)];
  return [
    `MULTILIB_OPTIONS = march=${arches.join("/march=")} mabi=${abis.join("/mabi=")}`,
    `MULTILIB_DIRNAMES = ${[...arches, ...abis].join(" ")}`,
    `MULTILIB_REQUIRED = ${pairs.map((pair) => `march=${pair.replace("-", "/mabi=")}`).join(" ")}`,
    "MULTILIB_REUSE =",
  ];
}

const listedIn = ({ multilib = false }: GccSpec["options"]) => (typeof multilib === "boolean" ? [] : [multilib].flat());

/** The ABIs besides its own that a Linux toolchain has libraries for. */
export function otherAbisOf({ options, target }: GccSpec): OtherAbi[] {
  if (target.os !== "linux" || !options.multilib) return [];
  const wrong = listedIn(options).find((item) => item !== "m64" && item !== X86_32.name);
  if (wrong !== undefined) throw invalid(wrong, 'For Linux, give true or ["m32"].');
  return options.multilib === true || listedIn(options).includes(X86_32.name) ? [X86_32] : [];
}

/** Lines for GCC's makefile, for the lists that its `configure` cannot take. */
export function multilibSettings(spec: GccSpec): string[] {
  const { options, target } = spec;
  const [other] = otherAbisOf(spec);
  // GCC would choose "lib" for it, since it finds no other directory in the empty sysroot.
  if (other)
    return [
      `override MULTILIB_OSDIRNAMES = m64=../lib64:x86_64-linux-gnu ${other.name}=../${other.directory}:i386-linux-gnu`,
    ];
  const list = listedIn(options);
  if (list.length === 0) return [];
  const { name } = target.architecture;
  const settings = name === "arm" ? armSettings(list) : name === "riscv" ? riscvSettings(list) : [];
  return settings.map((setting) => `override ${setting}`);
}

/** GCC's configure flags for a toolchain's multilibs. Throws for a list that GCC would reject. */
export function multilibFlags(spec: GccSpec): string[] {
  const { options, target } = spec;
  const { multilib = CHOSEN_BY_MMCU.includes(target.cpu) } = options;
  const list = listedIn(options);
  const others = otherAbisOf(spec).map(({ name }) => name);
  if (others.length > 0) return ["--enable-multilib", `--with-multilib-list=m64,${others.join()}`];
  if (multilib === false || target.os === "linux") return ["--disable-multilib"];
  if (list.length === 0) return ["--enable-multilib"];
  if (target.architecture.name === "riscv") {
    for (const pair of list) requireRiscvPair(pair);
    return ["--enable-multilib"];
  }
  if (target.architecture.name === "arm") {
    requireArmList(list, spec);
    if (!list.some(isArmProfile)) return ["--enable-multilib", "--with-multilib-list=rmprofile"];
  }
  const wrong = list.find((item) => !/^!?\w[\w./+-]*$/.test(item));
  if (wrong !== undefined) throw invalid(wrong, "Give names as for GCC's --with-multilib-list.");
  return ["--enable-multilib", `--with-multilib-list=${list.join()}`];
}

function invalid(item: string, remedy: string): OptionError {
  return new OptionError("multilib", `${JSON.stringify(item)} is not valid. ${remedy}`);
}

function requireRiscvPair(pair: string): void {
  const [, arch, abi] = /^(rv(?:32|64)[ieg]\w*)-((?:ilp32|lp64)[fde]?)$/.exec(pair) ?? [];
  if (!arch || !abi) throw invalid(pair, 'Give pairs such as "rv32imac-ilp32".');
  const mismatch = abiProblem(arch, abi);
  if (mismatch) throw invalid(pair, `${mismatch.problem} Use "${arch}-${mismatch.remedy}".`);
}

function requireArmList(list: readonly string[], { target, cpu, gccVersion }: GccSpec): void {
  const isOfCores = list.some((item) => CORTEX_M_LIBRARIES.has(item));
  for (const item of list) {
    const library = CORTEX_M_LIBRARIES.get(item);
    if (isOfCores ? !library : !isArmProfile(item)) throw invalid(item, armRemedy(item));
    if (library && !atLeast(gccVersion, library.sinceGcc))
      throw new OptionError("multilib", `"${item}" needs GCC ${library.sinceGcc} or later. Raise versions.gcc.`);
  }
  if (target.system.endsWith("hf"))
    throw new OptionError("target", 'each multilib has a float ABI of its own. Drop the "hf".');
  const [clash] = Object.keys(cpu).filter((option) => option !== "tune" && option !== "abi");
  if (clash) throw new OptionError(clash, "GCC allows no such default beside a multilib preset. Remove one of them.");
}

function armRemedy(item: string): string {
  const [, core = "", float] = /^(.*?)(f|-hard|-softfp|-soft)?$/.exec(item) ?? [];
  const isCore = CORTEX_M_CORES.includes(core);
  if (isCore && float !== "-soft" && !CORTEX_M_LIBRARIES.has(`${core}f`)) return `${core} has no FPU. Use "${core}".`;
  const items = [...ARM_PROFILES, ...CORTEX_M_LIBRARIES.keys()];
  const match = isCore ? core + (float === "-hard" ? "f" : "") : nearest(item, items);
  return (
    `${match && match !== item ? `Did you mean "${match}"? ` : ""}` +
    `Give either presets (${ARM_PROFILES.join(", ")}) or cores (${CORTEX_M_CORES.join(", ")}).\n` +
    'A core alone is soft float. For its FPU, write "cortex-m4f" for hard float, or "cortex-m4-softfp".'
  );
}
