import type { Tuple } from "../../platform/tuple.js";

/** A test that a correctly built toolchain fails, because of the CPU or some releases of qemu, and just how. */
interface KnownFailure {
  test: string;
  architectures: readonly string[];
  status: number;
  reason: string;
}

const ENDED_BY_SIGTRAP = 133;
const ENDED_BY_ABORT = 134;

const FAILURES: readonly KnownFailure[] = [
  {
    test: "20101011-1.c",
    architectures: ["mips", "loongarch"],
    status: ENDED_BY_SIGTRAP,
    reason: "this qemu answers a division by zero with SIGTRAP, where Linux sends SIGFPE",
  },
  {
    test: "ieee/mul-subnormal-single-1.c",
    architectures: ["m68k"],
    status: ENDED_BY_ABORT,
    reason: "GCC has the FPU round a product to 24 bits, so a subnormal float is rounded again when it is stored",
  },
];

/** Why a test that ended with this status says nothing of how the toolchain was built, if that is known. */
export function knownCauseOf({ architecture }: Tuple, test: string, status: number): string | undefined {
  return FAILURES.find(
    (known) => known.test === test && known.status === status && known.architectures.includes(architecture.name),
  )?.reason;
}
