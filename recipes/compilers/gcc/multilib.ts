import { OptionError } from "../../../common/option-error.js";
import type { GccSpec } from "./options.js";

const ARM_PROFILES = ["rmprofile", "aprofile"];

/** The rmprofile library for each core. A final "f" means the core with its FPU and the hard-float ABI. */
const ARM_CORES = new Map([
  ["cortex-m0", "armv6s-m/mfloat-abi=soft"],
  ["cortex-m3", "armv7-m/mfloat-abi=soft"],
  ["cortex-m4", "armv7e-m/mfloat-abi=soft"],
  ["cortex-m4f", "armv7e-m+fp/mfloat-abi=hard"],
  ["cortex-m7f", "armv7e-m+fp.dp/mfloat-abi=hard"],
  ["cortex-m23", "armv8-m.base/mfloat-abi=soft"],
  ["cortex-m33", "armv8-m.main/mfloat-abi=soft"],
  ["cortex-m33f", "armv8-m.main+fp/mfloat-abi=hard"],
]);

/** Cuts rmprofile down to the libraries of some cores. */
function armSettings(list: string[]): string[] {
  const libraries = [...ARM_CORES].filter(([core]) => list.includes(core)).map(([, rest]) => `mthumb/march=${rest}`);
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

/** Lines for GCC's makefile, for the lists that its `configure` cannot take. */
export function multilibSettings({ options, target }: GccSpec): string[] {
  const list = listedIn(options);
  if (list.length === 0) return [];
  const { name } = target.architecture;
  const settings = name === "arm" ? armSettings(list) : name === "riscv" ? riscvSettings(list) : [];
  return settings.map((setting) => `override ${setting}`);
}

/** GCC's configure flags for a toolchain's multilibs. Throws for a list that GCC would reject. */
export function multilibFlags({ options, target, cpu }: GccSpec): string[] {
  // An AVR compiler is of no use without the libraries for each family.
  const { multilib = target.cpu === "avr" } = options;
  const list = listedIn(options);
  if (multilib === false) return ["--disable-multilib"];
  if (list.length === 0) return ["--enable-multilib"];
  const requireEach = (isValid: (item: string) => boolean, remedy: string) => {
    const wrong = list.find((item) => !isValid(item));
    if (wrong !== undefined) throw new OptionError("multilib", `${JSON.stringify(wrong)} is not valid. ${remedy}`);
  };
  if (target.architecture.name === "riscv") {
    requireEach(
      (item) => /^rv(32\w+-ilp32[fde]?|64\w+-lp64[fde]?)$/.test(item),
      'Give pairs such as "rv32imac-ilp32".',
    );
    return ["--enable-multilib"];
  }
  if (target.architecture.name === "arm") {
    const areCores = list.some((item) => ARM_CORES.has(item));
    requireEach(
      (item) => (areCores ? ARM_CORES.has(item) : ARM_PROFILES.includes(item)),
      `Give either presets (${ARM_PROFILES.join(", ")}) or cores (${[...ARM_CORES.keys()].join(", ")}).`,
    );
    const [clash] = Object.keys(cpu).filter((option) => option !== "tune" && option !== "abi");
    if (clash) throw new OptionError(clash, "GCC allows no such default beside a multilib preset. Remove one of them.");
    if (areCores) return ["--enable-multilib", "--with-multilib-list=rmprofile"];
  }
  requireEach((item) => /^!?\w[\w./+-]*$/.test(item), "Give names as for GCC's --with-multilib-list.");
  return ["--enable-multilib", `--with-multilib-list=${list.join()}`];
}
