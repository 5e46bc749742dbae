import type { Tuple } from "../../platform/tuple.js";

/** A test that a correct toolchain fails under some releases of qemu, and just how. */
interface EmulatorFault {
  test: string;
  architectures: readonly string[];
  status: number;
  reason: string;
}

const ENDED_BY_SIGTRAP = 133;

const FAULTS: readonly EmulatorFault[] = [
  {
    test: "20101011-1.c",
    architectures: ["mips", "loongarch"],
    status: ENDED_BY_SIGTRAP,
    reason: "this qemu answers a division by zero with SIGTRAP, where Linux sends SIGFPE",
  },
];

/** Why a test that ended with this status under qemu says nothing of the toolchain, if that is known. */
export function emulatorFaultOf({ architecture }: Tuple, test: string, status: number): string | undefined {
  return FAULTS.find(
    (fault) => fault.test === test && fault.status === status && fault.architectures.includes(architecture.name),
  )?.reason;
}
