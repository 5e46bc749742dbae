import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { verifyBuildSystems } from "./bare-build-systems.js";
import { workbench } from "./programs.js";

/** These compilers compile little besides their own libraries. */
export const QUICKER = { hostCflags: ["-Og"] };
/** For a compiler that has only a few programs to compile. */
export const QUICK_TO_BUILD = { hostCflags: ["-O0"] };
const C_ONLY = { ...QUICKER, languages: ["c"] };

/** Emulators differ in the stream that a board's output goes to. */
function assertBoardPrintsOk({ directory }, title, [emulator, ...args], expected = /(^|\[32m)ok\b/m) {
  const options = { cwd: directory, encoding: "utf8", timeout: 60_000, stdio: ["ignore", "pipe", "pipe"] };
  const { status, stdout, stderr } = spawnSync(emulator, args, options);
  assert.match(stdout + stderr, expected, title);
  assert.equal(status, 0, title);
  console.log(`  ok ${title}`);
}

function onBoard(cpu, ...machine) {
  const quiet = ["-display", "none", "-monitor", "none", "-serial", "none", "-nic", "none"];
  return [`qemu-system-${cpu}`, "-M", ...machine, ...quiet, "-semihosting", "-kernel", "main"];
}

const CORTEX_M_START = `
extern "C" void _start(void);
static void reset(void) {
#ifdef __ARM_FP
  *(volatile unsigned *)0xE000ED88 |= 0xF << 20; /* The FPU is off after a reset. */
#endif
  _start();
}
__attribute__((used, section(".vectors"))) static void (*const vectors[])(void) = {(void (*)(void))0x20004000, reset};
`;

/** Uses libgcc, the FPU and a DSP instruction, and reports through semihosting. */
const ARMV8_M_FIRMWARE = `
#include <arm_acle.h>
#include <stdint.h>
int64_t divide(int64_t, int64_t);
static void ask_host(int request, const void *argument) {
  __asm__ volatile("mov r0, %0; mov r1, %1; bkpt 0xab" : : "r"(request), "r"(argument) : "r0", "r1", "memory");
}
__attribute__((noinline)) static int is_right(void) {
  volatile float half = 0.5f;
  volatile int most = INT32_MAX;
  return divide(3LL << 40, 1LL << 40) == 3LL + INT32_MAX && half * half == 0.25f && __qadd(most, 1) == INT32_MAX;
}
void _start(void) {
  *(volatile unsigned *)0xE000ED88 |= 0xF << 20; /* The FPU is off after a reset. */
  ask_host(/* write */ 0x04, is_right() ? "ok\\n" : "wrong\\n");
  ask_host(/* exit */ 0x18, (void *)0x20026);
}
__attribute__((used, section(".vectors"))) static void (*const vectors[])(void) = {(void (*)(void))0x38004000, _start};
`;

export function proveArmv8mWithoutLibc(context) {
  const { tool } = workbench(context);
  writeFileSync(join(context.directory, "firmware.c"), ARMV8_M_FIRMWARE);
  const flags = ["-O2", "-ffreestanding", "-nostdlib", "-Wl,--section-start=.vectors=0x10000000,-Ttext=0x10000400"];
  tool("gcc", ...flags, "-o", "main", "firmware.c", "freestanding.c", "-lgcc");
  assert.match(tool("objdump", "-d", "main"), /\svmul\.f32\s/, "the FPU is used by default");
  assertBoardPrintsOk(context, "firmware for a Cortex-M33", onBoard("arm", "mps2-an505"));
}

const CORTEX_M = {
  "Cortex-M0": {
    flags: ["-mcpu=cortex-m0"],
    libraries: "thumb/v6-m/nofp",
    machine: ["microbit", "-global", "nrf51-soc.sram-size=65536"],
  },
  "Cortex-M4F": {
    flags: ["-mcpu=cortex-m4", "-mfloat-abi=hard"],
    libraries: "thumb/v7e-m+fp/hard",
    machine: ["mps2-an386"],
  },
};

const ON_RISCV_VIRT = {
  newlib: ["--specs=semihost.specs", "-Wl,-Ttext-segment=0x80000000,--entry=reset", "start.c"],
  picolibc: [
    ...["--specs=picolibcpp.specs", "--oslib=semihost", "--crt0=semihost"],
    "-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x80000,--defsym=__ram=0x80200000",
  ],
};

const AVR_CONSOLE = `
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <stdio.h>
static int put(char letter, FILE *stream) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = letter;
  return 0;
}
static FILE console = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);
__attribute__((constructor)) static void start(void) { UCSR0B = _BV(TXEN0); stdout = &console; }
/* simavr ends when the CPU sleeps for good. */
__attribute__((destructor)) static void stop(void) { cli(); sleep_mode(); }
`;

/** The simulator numbers `write` and `exit` as Linux does, so qemu can stand in for it. Only `brk` differs. */
const POWERPC_HEAP = `
static char heap[1 << 16] __attribute__((aligned(16))), *top = heap;
void *sbrk(int bytes) { return (top += bytes) - bytes; }
`;

/** A kernel with a Multiboot header, which writes to qemu's debug console and then resets the machine. */
const PC_KERNEL = `
#include <stdint.h>
int64_t divide(int64_t, int64_t);
void kernel(void) {
  for (const char *letter = divide(3LL << 40, 1LL << 40) == 3LL + INT32_MAX ? "ok\\n" : "wrong\\n"; *letter; letter++)
    __asm__ volatile("outb %0, $0xe9" : : "a"(*letter));
  __asm__ volatile("outb %0, $0x64" : : "a"((char)0xfe));
}
__asm__(".text; .align 4; .long 0x1badb002, 0, -0x1badb002; .globl _start; _start: mov $0x80000, %esp; call kernel; hlt");
`;

/** libgloss leaves these calls to GDB's simulator. mspdebug does not answer them, so output is read from memory. */
const MSP430_CONSOLE = `
#include <string.h>
char said[16];
int write(int file, const char *text, int length) { strncat(said, text, length); return length; }
int fstat(int file, void *facts) { return -1; }
int close(int file) { return 0; }
void _exit(int status) { for (;;); }
`;

function assertSRecords({ directory }, tool) {
  tool("objcopy", "-O", "srec", "main", "main.srec");
  assert.match(readFileSync(join(directory, "main.srec"), "utf8"), /^S0.*\r?\n(S[123][0-9A-F]+\r?\n){100,}S[789]/);
  console.log("  ok linked with libgloss, and converted to S-records");
}

export const BARE_METAL_CASES = {
  "arm-none-eabi": {
    quicker: { multilib: ["cortex-m0", "cortex-m4f"] },
    verify(context) {
      const { tool } = workbench(context);
      writeFileSync(join(context.directory, "start.cc"), CORTEX_M_START);
      for (const [core, { flags, libraries, machine }] of Object.entries(CORTEX_M)) {
        assert.equal(tool("gcc", ...flags, "-print-multi-directory").trim(), libraries);
        tool("g++", ...flags, "-c", "start.cc");
        const layout = "-Wl,--section-start=.vectors=0,-Tdata=0x20000000";
        const prove = (title, compiler, ...args) => {
          tool(compiler, ...flags, "--specs=rdimon.specs", layout, "-o", "main", "start.o", ...args);
          assertBoardPrintsOk(context, `${core}: ${title}`, onBoard("arm", ...machine));
          return Number(/^\s*(\d+)/m.exec(tool("size", "main"))[1]);
        };
        const full = prove("printf", "gcc", "hello.c", "-lm");
        const nano = prove("printf, with nano.specs", "gcc", "--specs=nano.specs", "hello.c", "-lm");
        assert(nano < full, `nano.specs gives ${nano} bytes of code, against ${full}`);
        console.log(`  ok ${core}: nano.specs gives ${nano} bytes of code, against ${full}`);
        prove("C++ exceptions", "g++", "catcher.cc", "thrower.cc");
      }
      verifyBuildSystems(context, ["--specs=nano.specs", "--specs=nosys.specs"]);
    },
  },

  "firmware-example": {
    summary: "The firmware example: Cortex-M33, newlib and picolibc",
    config: { target: "arm-none-eabi" },
    prepare(base) {
      rmSync(join(base, "toolchain.config.json"));
      cpSync("examples/firmware", base, { recursive: true });
      const config = join(base, "toolchain.config.ts");
      writeFileSync(config, readFileSync(config, "utf8").replace("{ m33 }", '{ "firmware-example": m33 }'));
    },
    verify(context) {
      for (const libc of ["newlib", "picolibc"]) {
        copyFileSync(join(context.project, "xt-out", libc, "firmware.elf"), join(context.directory, "main"));
        assertBoardPrintsOk(context, libc, onBoard("arm", "mps2-an505"), /there are only 3 readings/);
      }
      verifyBuildSystems(context, ["--specs=nano.specs", "--specs=nosys.specs"]);
    },
  },

  "riscv-picolibc": {
    summary: "Bare RISC-V in 32 and 64 bits, picolibc, with GCC 16",
    config: {
      target: "riscv64-unknown-elf",
      libc: "picolibc",
      versions: { gcc: "16.2.0" },
      multilib: ["rv32imac-ilp32", "rv64imac-lp64"],
      ...C_ONLY,
    },
    verify(context) {
      const { tool } = workbench(context);
      const memory = ["__flash=0x80000000", "__ram=0x80200000", "__flash_size=0x200000", "__ram_size=0x200000"];
      const board = ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost", "-mcmodel=medany"];
      board.push(...memory.map((symbol) => `-Wl,--defsym=${symbol}`));
      for (const [bits, abi] of Object.entries({ 32: "ilp32", 64: "lp64" })) {
        tool("gcc", `-march=rv${bits}imac`, `-mabi=${abi}`, ...board, "-o", "main", "hello.c");
        assertBoardPrintsOk(context, `rv${bits}`, onBoard(`riscv${bits}`, "virt", "-bios", "none"));
      }
      verifyBuildSystems(context, ["--specs=picolibc.specs", "--oslib=semihost"]);
    },
  },

  "riscv64-firmware": {
    summary: "Bare 64-bit RISC-V, newlib and picolibc",
    config: { target: "riscv64-unknown-elf", arch: "rv64imac", abi: "lp64", libc: ["newlib", "picolibc"] },
    verify(context) {
      const { tool } = workbench(context);
      const board = [
        ...onBoard("riscv64", "virt", "-bios", "none").slice(0, -2),
        "-device",
        "loader,file=main,cpu-num=0",
      ];
      for (const [libc, flags] of Object.entries(ON_RISCV_VIRT)) {
        tool("g++", "-mcmodel=medany", ...flags, "-o", "main", "catcher.cc", "thrower.cc");
        assertBoardPrintsOk(context, `C++ exceptions with ${libc}`, board);
      }
    },
  },

  "m68k-newlib": {
    summary: "ColdFire 5208, newlib",
    config: { target: "m68k-elf", arch: "cf", cpu: "5208", ...C_ONLY },
    verify(context) {
      const { tool } = workbench(context);
      tool("gcc", "-T", "m5208evb-ram-hosted.ld", "-o", "main", "hello.c", "-lm");
      assertSRecords(context, tool);
      // qemu puts the stack at the address that equals the memory's size, and this board's memory starts at 1024 MiB.
      assertBoardPrintsOk(context, "on a ColdFire board", onBoard("m68k", "mcf5208evb", "-m", "1040"));
    },
  },

  "powerpc-newlib": {
    summary: "Bare PowerPC, newlib",
    config: { target: "powerpc-eabi", ...C_ONLY },
    verify(context) {
      const { tool } = workbench(context);
      writeFileSync(join(context.directory, "heap.c"), POWERPC_HEAP);
      tool("gcc", "-msim", "-o", "main", "hello.c", "heap.c", "-lm");
      assertSRecords(context, tool);
      assertBoardPrintsOk(context, "under qemu", ["qemu-ppc", "main"]);
    },
  },

  "aarch64-none-elf": {
    verify(context) {
      const { prove } = workbench(context, { runWith: ["/usr/bin/qemu-aarch64"] });
      prove("printf, through semihosting", "gcc", "--specs=rdimon.specs", "hello.c", "-lm");
      prove("C++ exceptions", "g++", "--specs=rdimon.specs", "catcher.cc", "thrower.cc");
    },
  },

  "riscv64-unknown-elf": { quicker: { multilib: ["rv32imac-ilp32"] } },

  "i686-elf": {
    quicker: QUICK_TO_BUILD,
    verify(context) {
      writeFileSync(join(context.directory, "kernel.c"), PC_KERNEL);
      const flags = ["-O2", "-ffreestanding", "-nostdlib", "-Wl,-Ttext=0x100000"];
      workbench(context).tool("gcc", ...flags, "-o", "main", "kernel.c", "freestanding.c", "-lgcc");
      const machine = ["-display", "none", "-nic", "none", "-no-reboot", "-debugcon", "stdio"];
      assertBoardPrintsOk(context, "a kernel that uses libgcc", ["qemu-system-i386", ...machine, "-kernel", "main"]);
    },
  },

  "msp430-elf": {
    verify(context) {
      writeFileSync(join(context.directory, "console.c"), MSP430_CONSOLE);
      // The simulator lacks the 430X's instructions.
      workbench(context).tool("gcc", "-mcpu=msp430", "-msim", "-Os", "-o", "main", "hello.c", "console.c", "-lm");
      const commands = ["prog main", "setbreak _exit", "run", "md said 4"];
      assertBoardPrintsOk(context, "under mspdebug", ["mspdebug", "-n", "sim", ...commands], /: 6f 6b 0a 00 /);
    },
  },

  avr: {
    // With one size of `double` there are a third as many multilibs to build.
    quicker: { configureFlags: { gcc: ["--with-double=32", "--with-long-double=32"] } },
    verify(context) {
      writeFileSync(join(context.directory, "console.c"), AVR_CONSOLE);
      workbench(context).tool("gcc", "-mmcu=atmega328p", "-Os", "-o", "main", "hello.c", "console.c", "-lm");
      assertBoardPrintsOk(context, "under simavr", ["simavr", "-m", "atmega328p", "-f", "16000000", "main"]);
    },
  },
};
