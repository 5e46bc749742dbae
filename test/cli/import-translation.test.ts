import fc from "fast-check";
import { expect, test } from "vitest";
import { checkOption } from "../../common/check-option.js";
import { UsageError } from "../../common/errors.js";
import { renderConfig } from "../../project/config/render.js";
import { parseKconfig, splitWords } from "../../project/import/kconfig.js";
import { RELEASES } from "../../project/import/releases.js";
import { translate } from "../../project/import/translate.js";
import { configOption } from "../../recipes/config-schema.js";
import { lower } from "../../recipes/lower.js";
import { contextOn, SYSTEM_MACHINE } from "../support/machines.js";

const SEEDED = { seed: 20_240_613, numRuns: 400 };

/** From short words: `NAME` is on, `!NAME` is not set, and `NAME=a~b` is the string "a b". */
function kconfig(words) {
  const line = (word) => {
    const [name, ...value] = word.split("=");
    if (name.startsWith("!")) return `# CT_${name.slice(1)} is not set`;
    return `CT_${name}=${value.length > 0 ? JSON.stringify(value.join("=").replaceAll("~", " ")) : "y"}`;
  };
  return words.trim().split(/\s+/).map(line).join("\n");
}

function imported(words, release) {
  const translation = translate(parseKconfig(kconfig(words), "test"), SYSTEM_MACHINE, release);
  return {
    ...translation,
    toolchain: translation.result?.toolchain,
    lostNames: translation.lost.map(({ option }) => option.name),
  };
}

function evaluate(text) {
  const body = text.replace(/^import .*/, "").replace("\nexport default", "\nreturn");
  return new Function("defineConfig", body)((config) => config);
}

test.each([
  [
    "ARCH_ARM ARCH_64 TARGET_VENDOR= KERNEL_LINUX LIBC_MUSL",
    { target: "aarch64-unknown-linux-musl", languages: ["c"] },
  ],
  ["ARCH_ARM ARCH_64 ARCH_BE KERNEL_LINUX", { target: "aarch64_be-unknown-linux-gnu" }],
  [
    "ARCH_ARM ARCH_SUFFIX=v7 ARCH_FLOAT_HW !ARCH_ARM_TUPLE_USE_EABIHF KERNEL_LINUX",
    { target: "armv7-unknown-linux-gnueabi", float: "hard" },
  ],
  ["ARCH_ARM ARCH_SUFFIX=v7 ARCH_BE KERNEL_LINUX", { endian: "big" }],
  [
    "ARCH_ARM ARCH_CPU=cortex-m3 ARCH_ARM_MODE_THUMB LIBC_PICOLIBC",
    { target: "arm-unknown-eabi", mode: "thumb", libc: "picolibc" },
  ],
  ["ARCH_ARM MULTILIB ARCH_FLOAT_SW", { multilib: ["aprofile", "rmprofile"] }],
  [
    "ARCH_RISCV MULTILIB CC_GCC_MULTILIB_GENERATOR=rv32i-ilp32--;rv64gc-lp64d--",
    { multilib: ["rv32i-ilp32", "rv64gc-lp64d"] },
  ],
  ["ARCH_MIPS ARCH_64 ARCH_LE KERNEL_LINUX", { target: "mips64el-unknown-linux-gnu", abi: "n32" }],
  ["ARCH_MIPS ARCH_64 ARCH_mips_n64 KERNEL_LINUX LIBC_UCLIBC_NG", { target: "mips64-unknown-linux-uclibc", abi: "64" }],
  [
    "ARCH_POWERPC ARCH_64 ARCH_LE KERNEL_LINUX CC_LANG_FORTRAN",
    { target: "powerpc64le-unknown-linux-gnu", languages: ["c", "fortran"] },
  ],
  ["ARCH_X86 ARCH_ARCH=atom KERNEL_LINUX OMIT_TARGET_VENDOR", { target: "i686-linux-gnu", arch: "atom" }],
  [
    "ARCH_X86 ARCH_64 KERNEL_WINDOWS MINGW_W64_V_V10_0",
    { target: "x86_64-w64-mingw32", versions: { "mingw-w64": "10.0.0" } },
  ],
  ["ARCH_ALPHA_EV6 KERNEL_LINUX", { target: "alphaev6-unknown-linux-gnu" }],
  ["ARCH_AVR CANADIAN HOST=i686-w64-mingw32", { target: "avr", libc: "avr-libc", host: "i686-w64-mingw32" }],
  [
    "ARCH_S390 ARCH_64 KERNEL_LINUX LINUX_V_4_19 DEBUG_GDB !GDB_CROSS CC_LANG_CXX DEBUG_STRACE",
    { minKernel: "4.19", gdbserver: true, tools: ["strace"] },
  ],
  [
    "ARCH_ARM NEWLIB_V_4_3 LIBC_NEWLIB_NANO_MALLOC",
    { versions: { newlib: "4.3.0.20230120" }, configureFlags: { newlib: ["--enable-newlib-nano-malloc"] } },
  ],
  [
    "ARCH_ARM GCC_SRC_DEVEL GCC_DEVEL_URL=https://example.org/gcc.git GCC_DEVEL_REVISION=abc123",
    { sources: { gcc: { git: "https://example.org/gcc.git", rev: "abc123" } } },
  ],
  [
    "ARCH_ARM CC_GCC_BUILD_ID CC_GCC_EXTRA_CONFIG_ARRAY=--a~--b='c~d'",
    { configureFlags: { gcc: ["--enable-linker-build-id", "--a", "--b=c d"] } },
  ],
])("%s", (words, expected) => {
  expect(imported(words)).toMatchObject({ refusals: [], toolchain: expected });
});

test("a full .config keeps its exact versions, under today's option names and under the old ones", () => {
  const common =
    "ARCH=arm KERNEL=linux LIBC=glibc ARCH_FLOAT=soft ARCH_SUPPORTS_32 BINUTILS_VERSION=2.35 GDB_VERSION=11.1 GDB_CROSS !CC_GCC_LIBGOMP";
  const current = imported(
    `${common} ARCH_ARM DEBUG_GDB GCC_V_8 GCC_VERSION=8.3.0 LINUX_VERSION=4.9.52 GLIBC_VERSION=2.28 GLIBC_MIN_KERNEL=3.2`,
  );
  const old = imported(
    `${common} ARCH_arm DEBUG_gdb CC_GCC_V_8_3_0 CC_GCC_VERSION=8.3.0 KERNEL_VERSION=4.9.52 LIBC_VERSION=2.28 LIBC_GLIBC_MIN_KERNEL=3.2`,
  );
  expect(current.toolchain).toMatchObject({
    versions: { gcc: "8.3.0", binutils: "2.35", linux: "4.9.52", glibc: "2.28", gdb: "11.1" },
    minKernel: "3.2",
  });
  expect(old.toolchain).toEqual(current.toolchain);
  expect([old.lost, current.lost, old.notes, old.refusals]).toEqual([[], [], [], []]);
});

test.each([
  ["ARCH_X86 ARCH_64 KERNEL_LINUX MULTILIB", ["CT_MULTILIB"]],
  ["ARCH_ARM GCC_V_12 GCC_V_13", ["CT_GCC_V_12"]],
  ["ARCH_ARM ARCH_CPU=cortex-a5 ARCH_CPU=cortex-a9 ARCH_TUNE=cortex-a9", ["CT_ARCH_CPU", "CT_ARCH_TUNE"]],
  ["ARCH_MICROBLAZE ARCH_CPU=v9.0 DEBUG_STRACE", ["CT_ARCH_CPU", "CT_DEBUG_STRACE"]],
  ["ARCH_ARM DEBUG_GDB GDB_V_9", ["CT_DEBUG_GDB", "CT_GDB_V_9"]],
  [
    "ARCH_ARM TARGET_CFLAGS=-O1;reboot BINUTILS_EXTRA_CONFIG_ARRAY=--with-x=$HOME",
    ["CT_TARGET_CFLAGS", "CT_BINUTILS_EXTRA_CONFIG_ARRAY"],
  ],
  ["ARCH=arm KERNEL=linux LIBC=musl !SHARED_LIBS !STATIC_TOOLCHAIN", ["CT_SHARED_LIBS"]],
])("%s imports, and loses %s", (words, lostNames) => {
  expect(imported(words)).toMatchObject({ refusals: [], lostNames });
});

test.each([
  ["ARCH_NIOS2", /CT_ARCH_NIOS2=y: xt has no nios2/],
  ["KERNEL_LINUX", /No CT_ARCH_ option/],
  ["ARCH_ARM KERNEL_LINUX !ARCH_USE_MMU", /CT_ARCH_USE_MMU=n: .* MMU/],
  ["ARCH_arm KERNEL_linux LIBC_eglibc", /CT_LIBC_eglibc=y: xt has no eglibc/],
  ["ARCH_arm CC_V_linaro_4_8", /CT_CC_V_linaro_4_8=y: .* fork of gcc/],
  ["ARCH_POWERPC ARCH_powerpc_ABI_SPE KERNEL_LINUX", /SPE/],
  ["ARCH_ARM ARCH_CPU=cortex-m0 ARCH_FLOAT_HW", /CT_ARCH_FLOAT_HW=y: .* needs an FPU/],
  ["ARCH_ARM KERNEL_LINUX LINUX_VERSION=5.10.1", /xt knows no linux "5.10.1"/],
])("%s is refused", (words, cause) => {
  expect(imported(words).refusals).toEqual([expect.stringMatching(cause)]);
});

test("the catalog has the defaults of every release that --release knows", () => {
  for (const release of Object.keys(RELEASES))
    expect(imported("ARCH_ARM KERNEL_LINUX", release)).toMatchObject({
      refusals: [],
      toolchain: { versions: { binutils: RELEASES[release].binutils } },
    });
});

test("the parser gives back any value as Kconfig writes it, and any words as the shell quotes them", () => {
  const value = fc.string({ unit: "binary" }).filter((text) => !text.includes("\n"));
  const property = fc.property(fc.array(value, { minLength: 1 }), (values) => {
    const text = values.map((each, index) => `CT_X${index}="${each.replace(/["\\]/g, "\\$&")}"`).join("\n");
    expect(parseKconfig(text, "test").map((option) => option.value)).toEqual(values);
    expect(splitWords(values.map((each) => `'${each.replaceAll("'", "'\\''")}'`).join(" "))).toEqual(values);
  });
  fc.assert(property, SEEDED);
});

const SEED_FILE =
  kconfig(`ARCH_ARM ARCH_CPU=cortex-a9 ARCH_FLOAT_HW ARCH_SUFFIX=v7 TARGET_VENDOR=acme TARGET_ALIAS=board
  TARGET_CFLAGS=-O1~-g KERNEL_LINUX LINUX_VERSION=5.10.247 GCC_V_13 CC_LANG_CXX CC_GCC_EXTRA_CONFIG_ARRAY=--a~--b
  TOOLCHAIN_PKGVERSION=acme DEBUG_GDB !GDB_GDBSERVER CANADIAN HOST=i686-w64-mingw32 GLIBC_MIN_KERNEL=4.4`);
const NOISE = [
  '"',
  "'",
  "\\",
  "\n",
  "=",
  "#",
  " ",
  "-",
  "_",
  "9",
  ".",
  "$",
  "`",
  "\u2028",
  "é",
  "__proto__",
  "*/",
  "\nCT_MULTILIB=y\n",
  "\nCT_ARCH_64=y\n",
  '\nCT_ARCH="constructor"\n',
  '\nCT_LIBC="none"\n',
];
const edits = fc.array(fc.tuple(fc.nat(SEED_FILE.length), fc.nat(4), fc.constantFrom("", ...NOISE)), { maxLength: 3 });

test("a damaged file is refused with a reason, or becomes a config that loads and plans", () => {
  const outcomes = { unreadable: 0, refused: 0, planned: 0 };
  const outcomeOf = (text) => {
    let assignments = [];
    try {
      assignments = parseKconfig(text, "test");
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      expect(error.message).toMatch(/^test:\d+: /);
      return "unreadable";
    }
    const { result, refusals } = translate(assignments, SYSTEM_MACHINE);
    if (refusals.length > 0) return "refused";
    const config = checkOption(configOption, evaluate(renderConfig([result], [text])), "test");
    expect(config.toolchains).toEqual({ [result.name]: result.toolchain });
    expect(lower(config, contextOn(SYSTEM_MACHINE))).toHaveLength(1);
    return "planned";
  };
  const damage = (text, [at, cut, noise]) => text.slice(0, at) + noise + text.slice(at + cut);
  fc.assert(
    fc.property(edits, (some) => void outcomes[outcomeOf(some.reduce(damage, SEED_FILE))]++),
    SEEDED,
  );
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(5);
});

test("an option that xt does not know is always reported, whatever its value", () => {
  const name = fc.stringMatching(/^CT_(ARCH_|CC_GCC_|LIBC_|GDB_)?Q[A-Z]{1,6}$/);
  const property = fc.property(name, fc.constantFrom("y", "n", "m", "7", '"text"'), (unknown, value) => {
    const { lost } = translate(parseKconfig(`CT_ARCH_ARM=y\n${unknown}=${value}`, "test"), SYSTEM_MACHINE);
    expect(lost.map(({ option }) => option.name)).toEqual([unknown]);
  });
  fc.assert(property, { ...SEEDED, numRuns: 50 });
});
