import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../common/errors.js";
import { parseKconfig } from "../../project/import/kconfig.js";
import { describeTranslation } from "../../project/import/report.js";
import { translate } from "../../project/import/translate.js";
import { parseTuple } from "../../recipes/platform/tuple.js";

const machine = { tuple: parseTuple("x86_64-linux-gnu"), glibcVersion: () => "2.36" };
const SEEDED = { seed: 20_261_225, numRuns: 120 };
const ARM_LINUX = "CT_ARCH_ARM=y\nCT_KERNEL_LINUX=y\n";
const FULL = 'CT_ARCH="arm"\nCT_KERNEL="linux"\nCT_LIBC="glibc"\n';

/** The toolchain, unless it is refused, and all that xt says about it. */
function imported(text, isVerbose = false) {
  try {
    const translation = translate(parseKconfig(text, "test"), machine);
    const { result, refusals } = translation;
    const said = [...refusals, ...describeTranslation(translation, isVerbose)].join("\n");
    return { toolchain: refusals.length === 0 ? result.toolchain : undefined, said };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { toolchain: undefined, said: error.message };
  }
}

test.each([
  ...["Y", "yes", "TRUE", "1", "on", '"y"', "'y'", "“y”", "y # small", "y#small", "y\u200b", "\u00a0y\u00a0"].map(
    (value) => `CT_LIBC_MUSL=${value}`,
  ),
  ...["  ", "export ", "CONFIG_", "+", "> > ", "\ufeff"].map((lead) => `${lead}CT_LIBC_MUSL=y`),
  "ct_libc_musl = y",
  "\u001b[01;31m\u001b[KCT_LIBC\u001b[m_MUSL=y",
  "CT_LIBC\u200b_MUSL=y",
  'CT_LIBC=" Musl "',
  "```\nCT_LIBC_MUSL=y\n```",
])("%j chooses musl", (line) => {
  expect(imported(ARM_LINUX + line).toolchain.target).toBe("arm-unknown-linux-musleabi");
});

test.each([
  ...["n", "N", "no", "false", "0", "", " # none"].map((value) => `CT_GDB_GDBSERVER=${value}`),
  "#ct_gdb_gdbserver is not set",
  "## CT_GDB_GDBSERVER not set.",
  "CT_GDB_GDBSERVER is not set",
  "+# CONFIG_CT_GDB_GDBSERVER\u00a0is\u00a0not\u00a0set",
])("%j turns gdbserver off", (line) => {
  expect(imported(`${ARM_LINUX}CT_CC_LANG_CXX=y\nCT_DEBUG_GDB=y\n${line}`).toolchain.gdbserver).toBe(false);
});

test("a string that is not set is empty, and not the letter n", () => {
  const { toolchain } = imported(`${ARM_LINUX}# CT_TARGET_VENDOR is not set\nCT_ARCH_CPU=n\nCT_TARGET_CFLAGS=-O1 -g`);
  expect(toolchain).toEqual({ target: "arm-unknown-linux-gnueabi", languages: ["c"], targetCflags: ["-O1", "-g"] });
});

test.each([
  ["CT_LIBC_MUSL=maybe", /CT_LIBC_MUSL="maybe": .*on or off/],
  ["CT_CC_LANG_CXX=m", /CT_CC_LANG_CXX=m: .*y or n/],
  ["CT_ARCH_CPU=y", /CT_ARCH_CPU=y: .*no switch/],
  ['CT_KERNEL="freebsd"', /CT_KERNEL="freebsd": it takes one of/],
  ['CT_GCC_VERSION="latest"', /CT_GCC_VERSION="latest": this is no version/],
  ["CT_LIBC_MUSL=yCT_CC_LANG_CXX=y", /test:3: .*\n.*of its own: CT_LIBC_MUSL, CT_CC_LANG_CXX/],
  ["# CT_MULTILIB is not set CT_LIBC_MUSL=y", /of its own: CT_MULTILIB, CT_LIBC_MUSL/],
  ["-CT_LIBC_MUSL=y", /test:3: .*\n.*diff/],
  ["CT_XTENSA_CUSTOM=y", /CT_XTENSA_CUSTOM=y: .*overlays/],
])("%j is refused", (line, cause) => {
  expect(imported(ARM_LINUX + line)).toEqual({ toolchain: undefined, said: expect.stringMatching(cause) });
});

test.each([
  ["CT_LIBC_MUSLL=y", /CT_LIBC_MUSLL=y\n.*Did you mean CT_LIBC_MUSL\?/],
  ["CONFIG_LIBC_MUSL=y", /Did you mean CT_LIBC_MUSL\?/],
  ["# C library CT_LIBC_MUSL=y", /CT_LIBC_MUSL is in a comment on line 3/],
  ["# CT_SHARED_LIBS is nto set", /CT_SHARED_LIBS is in a comment/],
  ["# CT_CC_LANG_CXX is not set\nCT_CC_LANG_CXX=y", /CT_CC_LANG_CXX=n\n.*later line/],
  ["CT_LIBC_MUSL=y\nCT_LIBC_GLIBC=y", /CT_LIBC_MUSL=y\n.*CT_LIBC_GLIBC=y overrides/],
  ["CT_GLIBC_SSP_ALL=y\nCT_GLIBC_SSP_DEFAULT=y", /CT_GLIBC_SSP_ALL=y\n.*overrides/],
  ["# CT_LIBC_GLIBC is not set", /CT_LIBC_GLIBC=n\n.*default stands/],
  ["CT_SHARED_LIBS=", /CT_SHARED_LIBS=""\n.*always/],
  ["CT_ARCH_16=y", /CT_ARCH_16=y\n.*no 16-bit arm/],
  ['CT_GLIBC_MIN_KERNEL_VERSION="4.4"', /"4.4"\n.*without CT_GLIBC_KERNEL_VERSION_CHOSEN/],
  ['CT_HOST="i686-w64-mingw32"', /without CT_CANADIAN/],
  ['CT_CC_GCC_EXTRA_CONFIG_ARRAY="–enable-x"', /typeset dash/],
  ["CT_CC_GCC_SYSTEM_ZLIB=y", /configureFlags\.gcc/],
  ["CT_LIBC_MUSL_DEBUG=y", /CT_LIBC_MUSL_DEBUG=y\n.*no musl/],
  ['CT_GLIBC_V_2_40=y\nCT_GLIBC_EXTRA_CONFIG_ARRAY="--enable-obsolete-rpc"', /glibc 2.40 has no --enable-obsolete-rpc/],
])("%j imports, and is explained", (lines, explanation) => {
  expect(imported(ARM_LINUX + lines)).toEqual({
    toolchain: expect.anything(),
    said: expect.stringMatching(explanation),
  });
});

test("among the many options that a full .config leaves off, one whose default is on is named", () => {
  const others = Array.from({ length: 40 }, (_, index) => `# CT_QQ${index} is not set\n`).join("");
  const { said } = imported(`${FULL}${others}# CT_GLIBC_ENABLE_DEBUG is not set\n# CT_CREATE_LDSO_CONF is not set`);
  expect(said).toMatch(/CT_CREATE_LDSO_CONF=n.*CT_GLIBC_ENABLE_DEBUG\n {2}40 other options/s);
});

test.each([
  [`${ARM_LINUX}CT_GLIBC_ENABLE_DEBUG=y`, { debugInfo: true }],
  [`${ARM_LINUX}CT_LIBC_UCLIBC_NG=y\nCT_LIBC_UCLIBC_DEBUG_LEVEL_1=y`, { debugInfo: true }],
  [`${FULL}CT_DEBUG_GDB=y`, { gdb: true }],
  [
    `${ARM_LINUX}CT_LIBC_MUSL=y\nCT_LIBC_MUSL_DEBUG=y\nCT_LIBC_MUSL_OPTIMIZE_SIZE=y`,
    { debugInfo: true, configureFlags: { musl: ["--enable-optimize=size"] } },
  ],
  [
    'CT_ARCH_ARM=y\nCT_LIBC_PICOLIBC=y\nCT_LIBC_PICOLIBC_MULTITHREAD=n\nCT_LIBC_PICOLIBC_EXTRA_CONFIG_ARRAY="-Da=b"',
    { configureFlags: { picolibc: ["-Dsingle-thread=true", "-Da=b"] } },
  ],
  ['CT_ARCH_AVR=y\nCT_LIBC_AVR_LIBC_EXTRA_CONFIG_ARRAY="--a"', { configureFlags: { "avr-libc": ["--a"] } }],
  [
    "CT_ARCH_X86=y\nCT_KERNEL_WINDOWS=y\nCT_MINGW_DEFAULT_MSVCRT_UCRT=y",
    { configureFlags: { "mingw-w64": ["--with-default-msvcrt=ucrt"] } },
  ],
])("%j reaches xt's own option", (text, expected) => {
  expect(imported(text).toolchain).toMatchObject(expected);
});

test.each([
  ["CT_GLIBC_ENABLE_OBSOLETE_LIBCRYPT=y", "CT_GLIBC_V_2_38=y", "CT_GLIBC_V_2_39=y", "--enable-crypt"],
  ["CT_GLIBC_ENABLE_OBSOLETE_RPC=y", "CT_GLIBC_V_2_31=y", "", "--enable-obsolete-rpc"],
  ["CT_GLIBC_SSP_ALL=y", "CT_GLIBC_V_2_25=y", "CT_GLIBC_V_2_24=y", "--enable-stack-protector"],
  ["CT_CC_GCC_TM_CLONE_REGISTRY=n", "CT_GCC_V_10=y", "CT_GCC_V_9=y", "--disable-tm-clone-registry"],
])("%s becomes a flag only for a version that has it", (option, having, lacking, flag) => {
  expect(JSON.stringify(imported(`${ARM_LINUX}${option}\n${having}`).toolchain.configureFlags)).toContain(flag);
  const { toolchain, said } = imported(`${ARM_LINUX}${option}\n${lacking}`);
  expect(toolchain.configureFlags).toBeUndefined();
  expect(said).toContain(`has no ${flag}`);
});

const SWITCHES =
  `ARCH_64 ARCH_BE ARCH_FLOAT_SW ARCH_ARM_MODE_ARM LIBC_MUSL LIBC_GLIBC LIBC_UCLIBC_NG GCC_V_13 GLIBC_V_2_31
  CC_LANG_CXX CC_LANG_ADA DEBUG_GDB GDB_CROSS GDB_GDBSERVER DEBUG_STRACE MULTILIB SHARED_LIBS NATIVE CC_CXA_ATEXIT
  CC_GCC_BUILD_ID GLIBC_ENABLE_DEBUG GLIBC_SSP_ALL PATCH_LOCAL OMIT_TARGET_VENDOR USE_PIPES NO_SUCH_THING`.split(/\s+/);
const STRINGS = { TARGET_VENDOR: "acme", ARCH_CPU: "cortex-a53", TARGET_CFLAGS: "-O1 -g", LINUX_VERSION: "5.10" };
const option = fc.oneof(
  fc.tuple(fc.constantFrom(...SWITCHES), fc.constantFrom("y", "y", "n")),
  fc.constantFrom(...Object.entries(STRINGS), ...Object.keys(STRINGS).map((name) => [name, "n"])),
);
const options = fc.uniqueArray(option, { minLength: 1, maxLength: 7, selector: ([name]) => name });
const usually = ([name, value]) =>
  value === "n" ? `# CT_${name} is not set` : `CT_${name}=${value === "y" ? value : `"${value}"`}`;
const names = (said, name) => new RegExp(`${name}\\b`, "i").test(said);

test("every option is named in the verbose report, and one that the short report omits changes the config", () => {
  const property = fc.property(options, fc.nat(), (some, pick) => {
    const text = (list) => ARM_LINUX + list.map(usually).join("\n");
    const verbose = imported(text(some), true);
    fc.pre(verbose.toolchain !== undefined);
    expect(some.filter(([name]) => !names(verbose.said, `CT_${name}`))).toEqual([]);
    const [name, value] = some[pick % some.length];
    if (names(imported(text(some)).said, `CT_${name}`)) return;
    const opposite = some.map((each) => (each[0] === name ? [name, value === "n" ? "y" : "n"] : each));
    expect(imported(text(opposite))).not.toEqual(imported(text(some)));
  });
  fc.assert(property, { ...SEEDED, numRuns: 60 });
});

const before = (lead) => (line) => lead + line;
const after = (tail) => (line) => line + tail;
const swap = (old, replacement) => (line) => line.replace(old, replacement);
const RESPELLINGS = [
  ...[" \t", "export ", "+", "-", "> ", "< ", "* ", "#", "12: ", "\u200b", "Note "].map(before),
  ...[" # why", "#why", ";", "\u00a0", "\u200d", " CT_X=y", "CT_X=y", " // why"].map(after),
  ...["=Y", "=yes", "=True", "=1", '="y"', "=yy", "=m"].map((value) => swap(/=y$/, value)),
  ...["$1=n", "$1=", "$1=No", "$1=0", "$1 not set", "# $1 isnt set"].map((form) => swap(/# (\w+) is not set/, form)),
  ...["'$1'", "“$1”", "‘$1’", "$1", '"$1', '" $1 "'].map((form) => swap(/"(.*)"/, form)),
  swap("=", " = "),
  swap("=", ": "),
  swap("CT_", "CONFIG_CT_"),
  swap("CT_", "CONFIG_"),
  swap("CT_", "CT_\u00ad"),
  swap(/ /g, "\u00a0"),
  swap(/CT_\w+/, (name) => name.toLowerCase()),
];

test("a line that is typed another way gives the same config, or a message that names its option", () => {
  const respellings = fc.array(fc.constantFrom(...RESPELLINGS), { minLength: 1, maxLength: 2 });
  const property = fc.property(options, respellings, ([first, ...others], ways) => {
    const text = (line) => ARM_LINUX + [line, ...others.map(usually)].join("\n");
    const { toolchain, said } = imported(text(ways.reduce((line, way) => way(line), usually(first))));
    if (!said.toUpperCase().includes(first[0])) expect(toolchain).toEqual(imported(text(usually(first))).toolchain);
  });
  fc.assert(property, SEEDED);
});
