import { matching, type Option, type OptionValues, oneOf } from "../../common/option.js";

/** What the compiler generates code for when it is given no flag. */
export const CPU_OPTIONS = {
  /** As for `-march`. */
  arch: gccName(),
  /** As for `-mabi`. */
  abi: gccName(),
  /** As for `-mcpu`. */
  cpu: gccName(),
  /** As for `-mtune`. */
  tune: gccName(),
  /** As for `-mfpu`. */
  fpu: gccName(),
  /** Whether floating point uses the FPU, and passes arguments in its registers. */
  float: oneOf(["soft", "softfp", "hard"]),
  /** Arm's two instruction sets. */
  mode: oneOf(["arm", "thumb"]),
};

export type CpuOptions = OptionValues<typeof CPU_OPTIONS>;
export type CpuOption = keyof CpuOptions;
export const CPU_OPTION_NAMES = Object.keys(CPU_OPTIONS) as CpuOption[];

/** These values pass through `configure` and makefiles, where other characters would be read as shell syntax. */
function gccName(): Option<string> {
  return matching(/^\w[\w.+-]*$/, "Give a name as GCC spells it: letters, digits and _ . + -");
}
