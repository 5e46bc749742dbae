import { CPU_OPTION_NAMES, type CpuOptions } from "../../recipes/platform/cpu.js";
import type { Tuple } from "../../recipes/platform/tuple.js";
import { type Choice, choose, switchesFor } from "./choice.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";

/** Carries over what the compiler generates code for when it is given no flag. */
export function importCpu(ledger: Ledger, draft: Draft, tuple: Tuple, float: Choice): void {
  const choices = new Map<keyof CpuOptions, Choice>();
  for (const option of ["arch", "abi", "cpu", "tune", "fpu"] as const) {
    const name = `ARCH_${option.toUpperCase()}`;
    choices.set(option, { value: ledger.take(name), from: [name] });
  }
  if (float.value !== "auto") choices.set("float", float);
  const mode = choose(ledger, "ARCH_ARM_MODE", switchesFor("ARCH_ARM_MODE_", ["arm", "thumb"]));
  // For "arm", crosstool-NG leaves the choice to GCC.
  if (mode.value === "thumb") choices.set("mode", mode);
  const isMultilib = ledger.isOn("MULTILIB");
  if (tuple.architecture.name === "mips") {
    const abi = choose(ledger, "ARCH_MIPS_ABI", { ARCH_MIPS_O32: "32", ARCH_MIPS_N32: "n32", ARCH_MIPS_N64: "64" });
    const value = abi.value ?? (isMultilib ? "32" : "n32");
    ledger.lose("ARCH_ABI", "crosstool-NG ignores it for MIPS.");
    if (tuple.traits.bits !== 64 && (abi.value ?? "32") !== "32") ledger.lose(abi.from, "It needs CT_ARCH_64=y.");
    choices.set("abi", { ...abi, value: tuple.traits.bits === 64 ? value : undefined });
  }
  if (tuple.cpu.startsWith("sparc") && tuple.os === "linux" && !choices.get("cpu")?.value)
    choices.set("cpu", { value: tuple.traits.bits === 64 ? "ultrasparc" : "v9", from: [] });
  for (const option of CPU_OPTION_NAMES) {
    const { value, from = [] } = choices.get(option) ?? {};
    if (value === undefined) continue;
    if (isMultilib && tuple.architecture.name === "arm") ledger.lose(from, "crosstool-NG ignores it for Arm multilib.");
    // The cast is safe because `tryToolchain` validates the draft later.
    else draft.set(option, value as CpuOptions[typeof option], from);
  }
}
