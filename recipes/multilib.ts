import { atLeast } from "../engine/versions.js";
import { OptionError } from "./problem.js";
import type { Spec } from "./spec.js";

const ARM_PROFILES = ["rmprofile", "aprofile"];

/** Which of rmprofile's libraries serves each core. An "f" stands for its FPU, with the hard-float ABI. */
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

/** For a list of Arm cores, lines for GCC's makefile that cut rmprofile down to their libraries. */
export function multilibSettings({ config, target }: Spec): string[] {
  const asked = [config.multilib].flat();
  const libraries = [...ARM_CORES].filter(([core]) => asked.includes(core)).map(([, rest]) => `mthumb/march=${rest}`);
  if (target.architecture.name !== "arm" || libraries.length === 0) return [];
  // A rule for reusing a library that is not built is an error. Such rules spell "=" as "." and escape the dot.
  const reusable = libraries.map((library) => `${library.replaceAll(".", "\\.").replaceAll("=", ".")}=%`);
  return [
    `override MULTILIB_REQUIRED = ${libraries.join(" ")}`,
    `override MULTILIB_REUSE := $(filter ${reusable.join(" ")},$(MULTILIB_REUSE))`,
  ];
}

/** GCC's configure flags for the set of libraries that a toolchain has. Refuses a set that GCC would. */
export function multilibFlags({ config, target, cpu, versions }: Spec): string[] {
  // An AVR compiler is of no use without the libraries for each family.
  const { multilib = target.cpu === "avr" } = config;
  const list = typeof multilib === "boolean" ? [] : [multilib].flat();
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
    if (!atLeast(versions.gcc, "11")) throw new OptionError("multilib", "a list needs GCC 11 or later. Use true.");
    return ["--enable-multilib", `--with-multilib-generator=${list.map((pair) => `${pair}--`).join(";")}`];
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
