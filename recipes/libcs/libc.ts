import type { Derivation } from "../../engine/model/recipe.js";
import type { Architecture, CpuName } from "../architectures.js";
import type { Cases } from "../check/cases.js";
import type { LibcName } from "../config.js";
import type { Spec } from "../spec.js";
import type { CrossCompiler } from "../target.js";
import type { Tuple } from "../tuple.js";

export interface LibcInputs {
  spec: Spec;
  cross: CrossCompiler;
  kernelHeaders: Derivation | undefined;
  /** Gives a libgcc that is built against the library's headers. */
  libgcc(headers: Derivation): Derivation;
}

/** A C library. To add one, write one of these and list it in `libcs.ts`. */
export interface Libc {
  name: LibcName;
  os: Tuple["os"];
  /** Whether it is a full C library, with a limits.h of its own and enough for libstdc++. */
  hosted: boolean;
  /** The first version with a port, where the architecture's own `libcs` does not say. */
  portedSince?(architecture: Architecture, cpu: CpuName): string | undefined;
  /** What GCC cannot find out for itself, since it is configured without the library. */
  gccFlags?(spec: Spec): string[];
  /** Answers for libstdc++'s `configure`, as `NAME=VALUE`, where its own would be wrong. */
  libstdcxxAnswers?: string[];
  /** Throws an `OptionError` for a combination that cannot work. */
  refuse?(spec: Spec): void;
  /** On bare metal, what `check` tries with it. */
  cases?(spec: Spec): Cases;
  source?(spec: Spec): Derivation;
  /** The library, laid out as in the sysroot. */
  build?(inputs: LibcInputs): Derivation;
  /** More target files that it needs, laid out as in the toolchain. */
  addOn?(spec: Spec, cross: CrossCompiler, sysroot: Derivation): Derivation | undefined;
}
