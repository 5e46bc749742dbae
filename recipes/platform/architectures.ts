import { armConflict, armDefaults, armWarning } from "./arm.js";
import type { CpuConflict, CpuContext, CpuOption, CpuOptions } from "./cpu.js";
import { riscvConflict, riscvDefaults } from "./riscv.js";
import { sparcConflict, sparcDefaults } from "./sparc.js";

/** A CPU, as the first field of a tuple names it. */
export interface CpuName {
  /** Its usual spelling. */
  name: string;
  /** Matches its other spellings, such as "armv7", which also choose a default instruction set. */
  also?: RegExp;
  bits: 8 | 16 | 32 | 64;
  endian: "little" | "big";
  /** What follows "qemu-" in the name of its user-mode emulator. */
  qemu?: string;
  /** musl's name for it, where there is a port. */
  musl?: string;
  /** The first GCC with the sanitizers for it, with glibc, where that is not the architecture's. False if none has. */
  sanitizers?: string | false;
  /** GCC has no bare-metal port for it, though it has one for the architecture. */
  isLinuxOnly?: true;
}

export interface Architecture {
  name: string;
  cpus: CpuName[];
  /** The kernel's `ARCH`, where Linux runs. */
  kernel?: string;
  /** The first Linux with the port, where that is after 3.2. */
  sinceLinux?: string;
  /** uClibc-ng's name for it, where there is a port. */
  uclibc?: string;
  hasWindows?: true;
  /** No C library for bare metal has a port, so it has no such tuple. */
  isLinuxOnly?: true;
  /** The options that GCC takes as `--with-OPTION`, each with the compiler flag whose default it sets. */
  options: Partial<Record<CpuOption, string>>;
  /** The first GCC with the port, where that is after 8. */
  sinceGcc?: string;
  /** The customary vendor in its bare-metal tuples, such as "none" in arm-none-eabi. */
  bareVendor?: string;
  /** What its libraries for bare metal are compiled with. */
  bareFlags?: readonly string[];
  /** Whether GCC has the sanitizers for it, with glibc. */
  sanitizers?: boolean;
  /** The CPU options that a tuple implies, such as hard float for one that ends in "hf". */
  defaults?(given: CpuOptions, context: CpuContext): CpuOptions;
  /** Says why some options cannot work together, if they cannot. */
  conflict?(options: CpuOptions, context: CpuContext): CpuConflict | undefined;
  /** Says how some options give other code than was probably meant, if they do. */
  warning?(options: CpuOptions, context: CpuContext): string | undefined;
}

const [little, big] = ["little", "big"] as const;
const [ARCH, ABI, CPU, TUNE, FPU] = ["-march=", "-mabi=", "-mcpu=", "-mtune=", "-mfpu="];

export const ARCHITECTURES: readonly Architecture[] = [
  {
    name: "x86",
    cpus: [{ name: "i686", also: /^i[345]86$/, bits: 32, endian: little, qemu: "i386", musl: "i386" }],
    kernel: "x86",
    uclibc: "i386",
    hasWindows: true,
    options: { arch: ARCH, cpu: TUNE, tune: TUNE },
    sanitizers: true,
    conflict: ({ arch }, { glibcVersion, hasOwnFlags }) =>
      arch === "i386" && glibcVersion !== undefined && !hasOwnFlags
        ? ["arch", 'glibc needs atomic instructions, and the 386 has none. Use "i486" or a later one.']
        : undefined,
  },
  {
    name: "x86_64",
    cpus: [{ name: "x86_64", bits: 64, endian: little, qemu: "x86_64", musl: "x86_64" }],
    kernel: "x86",
    uclibc: "x86_64",
    hasWindows: true,
    options: { arch: ARCH, cpu: TUNE, tune: TUNE },
    sanitizers: true,
  },
  {
    name: "arm",
    cpus: [
      { name: "armeb", also: /^armv\d\w*eb$/, bits: 32, endian: big, qemu: "armeb", musl: "arm" },
      { name: "arm", also: /^armv\d\w*$/, bits: 32, endian: little, qemu: "arm", musl: "arm" },
    ],
    kernel: "arm",
    uclibc: "arm",
    options: { arch: ARCH, abi: ABI, cpu: CPU, tune: TUNE, fpu: FPU, float: "-mfloat-abi=", mode: "-m" },
    bareVendor: "none",
    sanitizers: true,
    defaults: armDefaults,
    conflict: armConflict,
    warning: armWarning,
  },
  {
    name: "aarch64",
    cpus: [
      { name: "aarch64", bits: 64, endian: little, qemu: "aarch64", musl: "aarch64" },
      { name: "aarch64_be", bits: 64, endian: big, qemu: "aarch64_be", musl: "aarch64" },
    ],
    kernel: "arm64",
    sinceLinux: "3.7",
    uclibc: "aarch64",
    options: { arch: ARCH, abi: ABI, cpu: CPU, tune: TUNE },
    bareVendor: "none",
    sanitizers: true,
    conflict: ({ arch, cpu }) =>
      arch && cpu ? ["arch", `cpu: "${cpu}" already sets it. Give only one of them.`] : undefined,
  },
  {
    name: "riscv",
    cpus: [
      {
        name: "riscv32",
        also: /^riscv$/,
        bits: 32,
        endian: little,
        qemu: "riscv32",
        musl: "riscv32",
        sanitizers: false,
      },
      { name: "riscv64", bits: 64, endian: little, qemu: "riscv64", musl: "riscv64", sanitizers: "11" },
    ],
    kernel: "riscv",
    sinceLinux: "4.15",
    uclibc: "riscv64",
    // GCC rewrites the architecture string, so only its start can be confirmed.
    options: { arch: ARCH, abi: ABI, tune: TUNE },
    bareVendor: "unknown",
    // Most boards' memory starts at 2 GiB, which the default model cannot reach in 64 bits.
    bareFlags: ["-mcmodel=medany"],
    sanitizers: true,
    defaults: riscvDefaults,
    conflict: riscvConflict,
  },
  {
    name: "mips",
    cpus: [
      { name: "mips", bits: 32, endian: big, qemu: "mips", musl: "mips" },
      { name: "mipsel", bits: 32, endian: little, qemu: "mipsel", musl: "mips" },
      { name: "mips64", bits: 64, endian: big, qemu: "mips64", musl: "mips64" },
      { name: "mips64el", bits: 64, endian: little, qemu: "mips64el", musl: "mips64" },
    ],
    kernel: "mips",
    uclibc: "mips",
    options: { arch: ARCH, abi: ABI, tune: TUNE, float: "-m" },
    defaults: (_, { cpu, system }) => (cpu.startsWith("mips64") && system.startsWith("linux") ? { abi: "64" } : {}),
  },
  {
    name: "powerpc",
    cpus: [
      { name: "powerpc", bits: 32, endian: big, qemu: "ppc", musl: "powerpc" },
      { name: "powerpcle", bits: 32, endian: little },
      { name: "powerpc64", bits: 64, endian: big, qemu: "ppc64", musl: "powerpc64", isLinuxOnly: true },
      { name: "powerpc64le", bits: 64, endian: little, qemu: "ppc64le", musl: "powerpc64", isLinuxOnly: true },
    ],
    kernel: "powerpc",
    uclibc: "powerpc",
    options: { abi: ABI, cpu: CPU, tune: TUNE, float: "-m" },
    sanitizers: true,
    defaults: (_, { cpu, system }) => (cpu === "powerpc64" && system === "linux-musl" ? { abi: "elfv2" } : {}),
  },
  {
    name: "m68k",
    cpus: [{ name: "m68k", bits: 32, endian: big, qemu: "m68k", musl: "m68k" }],
    kernel: "m68k",
    uclibc: "m68k",
    options: { arch: "", cpu: CPU },
  },
  {
    name: "s390",
    cpus: [
      { name: "s390x", bits: 64, endian: big, qemu: "s390x", musl: "s390x" },
      { name: "s390", bits: 32, endian: big },
    ],
    kernel: "s390",
    isLinuxOnly: true,
    options: { arch: ARCH, tune: TUNE },
    sanitizers: true,
  },
  {
    name: "loongarch",
    cpus: [{ name: "loongarch64", bits: 64, endian: little, qemu: "loongarch64", musl: "loongarch64" }],
    kernel: "loongarch",
    sinceLinux: "5.19",
    options: { arch: ARCH, abi: ABI, tune: TUNE, fpu: FPU },
    sinceGcc: "12",
    // From GCC 14 on, its own default has vector instructions, which the smaller cores lack, and qemu before 8.1.
    defaults: () => ({ arch: "loongarch64" }),
  },
  {
    name: "sparc",
    cpus: [
      { name: "sparc", bits: 32, endian: big, qemu: "sparc" },
      { name: "sparc64", bits: 64, endian: big, qemu: "sparc64" },
    ],
    kernel: "sparc",
    uclibc: "sparc",
    options: { cpu: CPU, tune: TUNE, float: "-m" },
    defaults: sparcDefaults,
    conflict: sparcConflict,
  },
  {
    name: "sh",
    cpus: [
      { name: "sh4eb", also: /^sh([234]a?)?eb$/, bits: 32, endian: big, qemu: "sh4eb", musl: "sh" },
      { name: "sh4", also: /^sh([234]a?)?$/, bits: 32, endian: little, qemu: "sh4", musl: "sh" },
    ],
    kernel: "sh",
    uclibc: "sh",
    options: { cpu: "" },
  },
  { name: "avr", cpus: [{ name: "avr", bits: 8, endian: little }], options: {} },
  { name: "msp430", cpus: [{ name: "msp430", bits: 16, endian: little }], options: {} },
  {
    name: "xtensa",
    cpus: [{ name: "xtensa", bits: 32, endian: big, qemu: "xtensaeb" }],
    kernel: "xtensa",
    uclibc: "xtensa",
    options: {},
  },
  {
    name: "arc",
    cpus: [
      { name: "arc", bits: 32, endian: little },
      { name: "arceb", bits: 32, endian: big },
    ],
    kernel: "arc",
    sinceLinux: "3.9",
    uclibc: "arc",
    options: { cpu: CPU, fpu: FPU },
  },
  {
    name: "microblaze",
    cpus: [
      { name: "microblaze", bits: 32, endian: big, qemu: "microblaze", musl: "microblaze" },
      { name: "microblazeel", bits: 32, endian: little, qemu: "microblazeel", musl: "microblaze" },
    ],
    kernel: "microblaze",
    uclibc: "microblaze",
    options: {},
  },
  {
    name: "openrisc",
    cpus: [{ name: "or1k", bits: 32, endian: big, qemu: "or1k", musl: "or1k" }],
    kernel: "openrisc",
    uclibc: "or1k",
    options: {},
    sinceGcc: "9",
  },
  {
    name: "alpha",
    cpus: [{ name: "alpha", also: /^alphaev\d+$/, bits: 64, endian: little, qemu: "alpha" }],
    kernel: "alpha",
    uclibc: "alpha",
    isLinuxOnly: true,
    options: { cpu: CPU, tune: TUNE },
  },
  {
    name: "hppa",
    cpus: [{ name: "hppa", also: /^hppa(1\.1|2\.0)$/, bits: 32, endian: big, qemu: "hppa" }],
    kernel: "parisc",
    uclibc: "hppa",
    isLinuxOnly: true,
    options: { arch: ARCH },
  },
];
