import type { CpuOptions } from "./cpu.js";
import type { Tuple } from "./tuple.js";

/** The user-mode emulator that runs a Linux machine's programs, if there is one. */
export function emulatorOf({ os, traits }: Tuple, { abi }: CpuOptions = {}): string | undefined {
  if (os !== "linux" || traits.qemu === undefined) return undefined;
  return `qemu-${abi === "n32" ? traits.qemu.replace("64", "n32") : traits.qemu}`;
}
