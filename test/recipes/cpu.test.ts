import fc from "fast-check";
import { expect, test } from "vitest";
import { multilibSettings } from "../../recipes/compilers/gcc/multilib.js";
import { GCC } from "../../recipes/compilers/gcc/source.js";
import { LISTED_RELEASES } from "../../recipes/platform/cpu-lists.js";
import { emulatorOf } from "../../recipes/platform/emulators.js";
import { otherSpellings } from "../../recipes/platform/tuple.js";
import { lowerToolchain } from "../../recipes/toolchain/lower.js";
import { resolveSpec } from "../../recipes/toolchain/resolve.js";
import { SAMPLES } from "../../recipes/toolchain/samples.js";
import { PINNED_MACHINE } from "../support/machines.js";

const CONTEXT = { machine: PINNED_MACHINE, versions: {}, lockedVersions: {} };
const lowered = (options) => lowerToolchain(options, CONTEXT);
const [EABI, HF, RISCV] = ["arm-none-eabi", "arm-linux-gnueabihf", "riscv64-unknown-elf"];

test.each([
  [{ target: "loongarch64-linux-gnu" }, { arch: "loongarch64" }],
  [{ target: HF }, { float: "hard", arch: "armv7-a", fpu: "vfpv3-d16" }],
  [
    { target: HF, arch: "armv7-a" },
    { float: "hard", arch: "armv7-a", fpu: "vfpv3-d16" },
  ],
  [
    { target: HF, arch: "armv7-a+simd" },
    { float: "hard", arch: "armv7-a+simd" },
  ],
  [
    { target: HF, cpu: "cortex-a9" },
    { float: "hard", cpu: "cortex-a9" },
  ],
  [{ target: "armv4t-linux-gnueabi" }, { arch: "armv4t" }],
  [{ target: "armv5teb-linux-gnueabi" }, { arch: "armv5t" }],
  [{ target: "armv5te-linux-gnueabihf" }, { float: "hard", arch: "armv5te", fpu: "vfp" }],
  [{ target: "armv7l-linux-musleabi" }, { arch: "armv7-a" }],
  [{ target: "armv7em-none-eabihf" }, { mode: "thumb", float: "hard", arch: "armv7e-m", fpu: "fpv4-sp-d16" }],
  [{ target: "armv7m-none-eabi", multilib: "rmprofile" }, {}],
  [{ target: "armv4t-linux-gnueabi", cpu: "arm920t" }, { cpu: "arm920t" }],
  [{ target: "armv7-linux-gnueabi", configureFlags: { gcc: ["--with-cpu=cortex-a8"] } }, {}],
  [
    { target: EABI, arch: "armv8-m.main+fp+dsp", float: "softfp" },
    { mode: "thumb", arch: "armv8-m.main+dsp+fp", float: "softfp" },
  ],
  [
    { target: EABI, arch: "armv8-m.main+nofp+fp", float: "hard" },
    { mode: "thumb", arch: "armv8-m.main+nofp+fp", float: "hard" },
  ],
  [{ target: "sparc-linux-gnu" }, { cpu: "v9" }],
  [{ target: "sparc-linux-uclibc" }, {}],
  [{ target: "riscv-none-elf" }, { arch: "rv32imac", abi: "ilp32" }],
])("%j generates code for %j", (options, cpu) => {
  expect(lowered(options).spec.cpu).toEqual(cpu);
});

test.each([
  [{ target: EABI, cpu: "cortex-m4f" }, /cpu: GCC 14.2.0 knows no "cortex-m4f" for arm. Did you mean "cortex-m4"/],
  [{ target: EABI, cpu: "cortex-m0+" }, /Did you mean "cortex-m0plus"/],
  [{ target: EABI, arch: "cortex-m4" }, /arch: .*Give it as cpu: "cortex-m4"/],
  [{ target: EABI, cpu: "cortex-m4+nodsp" }, /no extension "nodsp".*It knows: nofp/s],
  [{ target: EABI, cpu: "cortex-m85", versions: { gcc: "12.2.0" } }, /GCC 13.3.0 does: set versions.gcc/],
  [{ target: "aarch64-linux-musl", arch: "armv8.2-a+dotprd" }, /Did you mean "dotprod"/],
  [{ target: "x86_64-linux-musl", arch: "x86_64_v3" }, /Did you mean "x86-64-v3"/],
  [{ target: "mips-linux-musl", tune: "24kq" }, /tune: GCC 14.2.0 knows no "24kq"/],
  [{ target: RISCV, arch: "rv64gc_zbz" }, /no extension "zbz"/],
  [{ target: EABI, cpu: "cortex-m33+nodsp+nofp", float: "hard" }, /float: "hard" needs an FPU/],
  [{ target: EABI, float: "hard" }, /GCC's default CPU, arm7tdmi, has none/],
  [{ target: HF, cpu: "arm1136j-s" }, /ends in "hf" needs an FPU/],
  [{ target: "armv4t-linux-gnueabihf" }, /ends in "hf" needs an FPU, and armv4t has none/],
  [{ target: "armv6-linux-gnueabihf", mode: "thumb" }, /mode: .*Use mode: "arm"/],
  [{ target: RISCV, arch: "rv32ec", abi: "ilp32" }, /Use abi: "ilp32e"/],
  [{ target: "riscv64-linux-gnu", arch: "rv64imc" }, /glibc needs the A extension/],
  [{ target: "riscv32-linux-gnu", abi: "ilp32f" }, /abi: glibc has no single-precision ABI/],
  [{ target: "riscv32-linux-gnu", sanitizers: true }, /sanitizers: .*64-bit RISC-V/],
  [{ target: "sparc-linux-gnu", cpu: "v8" }, /cpu: .*Use "v9" or "leon3"/],
  [{ target: "i386-linux-gnu" }, /target: glibc has no port for i386.*i486/],
  [{ target: "i686-linux-gnu", arch: "i386" }, /arch: .*"i486"/],
  [{ target: "aarch64-linux-gnu", minKernel: "3.2" }, /minKernel: .*needs Linux 3.7/],
  [{ target: "xtensa-esp32-elf" }, /target: .*Espressif's own compiler/s],
  [{ target: RISCV, multilib: ["rv32imac-ilp32d"] }, /needs the D extension.*"rv32imac-ilp32"/],
  [{ target: RISCV, multilib: ["rv32ec-ilp32"] }, /Use "rv32ec-ilp32e"/],
  [{ target: EABI, multilib: ["cortex-m3f"] }, /cortex-m3 has no FPU. Use "cortex-m3"/],
  [{ target: EABI, multilib: ["cortex-m7-hard"] }, /Did you mean "cortex-m7f"/],
  [{ target: EABI, multilib: ["cortex-m85"], versions: { gcc: "12.2.0" } }, /needs GCC 13/],
  [{ target: "arm-none-eabihf", multilib: ["cortex-m4f"] }, /target: .*Drop the "hf"/],
])("%j is refused with a remedy", (options, message) => {
  expect(() => lowered(options)).toThrow(message);
});

test.each([
  { target: EABI, cpu: "acme-1", patches: { gcc: ["acme.patch"] } },
  { target: EABI, cpu: "acme-1", sources: { gcc: { path: "gcc" } } },
  { target: EABI, cpu: "acme-1", versions: { gcc: "13.2.0" } },
  { target: EABI, cpu: "cortex-m55+nofp", float: "hard" },
  { target: EABI, float: "hard", configureFlags: { gcc: ["--with-cpu=cortex-r5"] } },
  { target: HF, cpu: "arm1136j-s", fpu: "vfp" },
  { target: "aarch64-linux-musl", cpu: "cortex-a53+nocrypto+crc" },
  { target: "powerpc64-linux-gnu", cpu: "power5+" },
  { target: "sh4-linux-gnu", cpu: "SH4A_NOFPU" },
  { target: RISCV, arch: "rv64gc_zba1p0", multilib: ["rv32i2p0_f2p0-ilp32f", "rv32e-ilp32e"] },
  { target: "xtensa-esp32-elf", sources: { gcc: { path: "gcc" } } },
  { target: "i386-linux-musl" },
  { target: "powerpc64le-linux-gnu", sysroot: "centos", versions: { glibc: "2.17" } },
  { target: "riscv64-linux-musl", versions: { linux: "4.9" }, sources: { linux: { path: "vendor" } } },
])("%j may work, and plans", (options) => {
  expect(lowered(options).output.name).toBe("toolchain");
});

test.each([
  [{ target: EABI, cpu: "cortex-m4", fpu: "fpv4-sp-d16" }, /fpu: "fpv4-sp-d16" goes unused/],
  [{ target: EABI, cpu: "cortex-m4" }, /the FPU of cortex-m4 goes unused/],
  [{ target: "arm-linux-gnueabi", arch: "armv7-a+fp" }, /the FPU of armv7-a\+fp goes unused/],
  [{ target: EABI, arch: "armv7e-m", float: "softfp" }, /gives soft-float code/],
  [{ target: EABI, patches: { gdb: ["a.patch"] } }, /patches.gdb has no effect/],
  [{ target: "aarch64-linux-musl", versions: { glibc: "2.36" } }, /versions.glibc has no effect/],
  [{ target: HF, sysroot: "board", configureFlags: { glibc: ["--x"] } }, /configureFlags.glibc has no effect/],
])("%j gets one warning", (options, warning) => {
  expect(lowered(options).warnings.filter((text) => text.startsWith("for "))).toEqual([expect.stringMatching(warning)]);
});

test("no sample gets such a warning, nor does an option that has an effect", () => {
  const fine = [
    ...SAMPLES.map(({ toolchain }) => toolchain),
    { target: "arm-linux-gnueabi", cpu: "arm926ej-s" },
    { target: EABI, gdb: true, patches: { gdb: ["a.patch"], expat: ["b.patch"] } },
    { target: HF, sysroot: "board", versions: { glibc: "2.31" } },
  ];
  expect(fine.flatMap((options) => lowered(options).warnings).filter((text) => text.startsWith("for "))).toEqual([]);
});

test.each([
  [{ target: "mips64-linux-gnu" }, "qemu-mips64"],
  [{ target: "mips64el-linux-gnu", abi: "32" }, "qemu-mipsel"],
  [{ target: "mips-linux-gnu", abi: "n32" }, "qemu-mipsn32"],
  [{ target: "sparc-linux-gnu" }, "qemu-sparc32plus"],
  [{ target: "sparc-linux-uclibc" }, "qemu-sparc"],
  [{ target: "sparc-linux-gnu", cpu: "leon3" }, undefined],
])("the programs of %j run under %s", (options, emulator) => {
  const { target, cpu } = resolveSpec(options, CONTEXT);
  expect(emulatorOf(target, cpu)).toBe(emulator);
});

test("riscv-none-elf keeps its name, and has no Linux", () => {
  const { target } = resolveSpec({ target: "riscv-elf" }, CONTEXT);
  expect([target.text, ...otherSpellings(target)]).toEqual(["riscv-none-elf", "riscv-elf", "riscv-unknown-elf"]);
  expect(() => resolveSpec({ target: "riscv-linux-gnu" }, CONTEXT)).toThrow("unknown tuple");
});

test("cores that share a library build it once, in whatever order they are listed", () => {
  const settings = (multilib) => multilibSettings(lowered({ target: EABI, multilib }).spec);
  const cores = ["cortex-m0", "cortex-m0plus", "cortex-m33-softfp", "cortex-m55f", "cortex-m85f"];
  expect(settings(cores)[0].split(" = ")[1].split(" ")).toEqual([
    "mthumb/march=armv6s-m/mfloat-abi=soft",
    "mthumb/march=armv8-m.main+fp/mfloat-abi=softfp",
    "mthumb/march=armv8-m.main+fp.dp/mfloat-abi=hard",
  ]);
  const shuffled = fc.shuffledSubarray(cores, { minLength: cores.length });
  const property = fc.property(shuffled, (order) => void expect(settings(order)).toEqual(settings(cores)));
  fc.assert(property, { seed: 7, numRuns: 10 });
});

test("every release of GCC that can be had from Debian has lists of CPU names", () => {
  expect(LISTED_RELEASES).toEqual(expect.arrayContaining([GCC.defaultVersion, ...Object.keys(GCC.releases.debian)]));
});
