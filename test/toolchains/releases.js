// GCC's other releases, each with a setting that no sample has, so that one build tries both.
import assert from "node:assert/strict";
import { proveArmv8mWithoutLibc } from "./bare-metal.js";
import { proveLinuxPrograms, underQemu, workbench } from "./programs.js";

export const RELEASE_CASES = {
  "gcc-11": {
    summary: "GCC 11 for Armv8-M, with extensions in another order than GCC's, and no C library",
    config: {
      target: "arm-none-eabi",
      arch: "armv8-m.main+fp+dsp",
      float: "softfp",
      libc: "none",
      languages: ["c"],
      versions: { gcc: "11.3.0" },
      hostCflags: ["-O0"],
    },
    verify: proveArmv8mWithoutLibc,
  },

  "gcc-13": {
    summary: "GCC 13 with sanitizers, on a glibc that has no `crypt.h`, and PIE and the stack protector by default",
    config: {
      target: "aarch64-linux-gnu",
      sanitizers: true,
      versions: { gcc: "13.3.0", glibc: "2.41" },
      // For `check` to confirm.
      alias: "arm64",
      defaultPie: true,
      defaultStackProtector: true,
      minKernel: "4.19",
    },
    verify(context) {
      const bench = workbench(context, { runWith: underQemu("aarch64", context) });
      proveLinuxPrograms(bench);
      bench.prove("-fsanitize=undefined", "gcc", "-fsanitize=undefined", "hello.c", "-lm");
    },
  },

  "gcc-16": {
    summary: "GCC 16 and glibc 2.43, for MIPS64 with the n32 ABI",
    config: { target: "mips64el-linux-gnu", abi: "n32", versions: { gcc: "16.2.0", glibc: "2.43" } },
    verify(context) {
      const bench = workbench(context, { runWith: underQemu("mipsn32el", context) });
      proveLinuxPrograms(bench, { staticPie: false });
      assert.match(bench.tool("readelf", "-h", "main"), /Flags:.*\babi2\b/);
    },
  },
};
