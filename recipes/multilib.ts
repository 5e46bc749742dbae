import { atLeast } from "../engine/versions.js";
import { OptionError } from "./problem.js";
import type { Spec } from "./spec.js";

const ARM_PROFILES = ["rmprofile", "aprofile"];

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
    requireEach((item) => ARM_PROFILES.includes(item), `Arm's presets are ${ARM_PROFILES.join(" and ")}.`);
    const [clash] = Object.keys(cpu).filter((option) => option !== "tune" && option !== "abi");
    if (clash) throw new OptionError(clash, "GCC allows no such default beside a multilib preset. Remove one of them.");
  }
  requireEach((item) => /^!?\w[\w./+-]*$/.test(item), "Give names as for GCC's --with-multilib-list.");
  return ["--enable-multilib", `--with-multilib-list=${list.join()}`];
}
