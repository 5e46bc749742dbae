import { expect, test } from "vitest";
import { configText, expectRefusal, project } from "../support/project.js";

const DEFCONFIG = `CT_CONFIG_VERSION="4"
CT_PREFIX_DIR="\${HOME}/x-tools/\${CT_TARGET}"
CT_ARCH_ARM=y
CT_ARCH_CPU="cortex-a7"
CT_ARCH_FPU="neon-vfpv4"
CT_ARCH_FLOAT_HW=y
CT_TARGET_VENDOR="acme"
CT_KERNEL_LINUX=y
CT_LINUX_V_5_10=y
CT_LIBC_MUSL=y
CT_GCC_V_12=y
CT_CC_LANG_CXX=y
CT_CC_LANG_ADA=y
CT_DEBUG_GDB=y
# CT_GDB_CROSS_PYTHON is not set
CT_ISL_V_0_20=y
CT_FROM_THE_FUTURE="yes"
`;

test("an imported defconfig plans as the config that one would write, and all that is lost is listed", async () => {
  const xt = project();
  xt.write("board/crosstool.config", Buffer.from(`\ufeff${DEFCONFIG.replaceAll("\n", "\r\n")}`, "utf16le"));
  const { status, stdout, stderr } = await xt.run(["import", "board"]);
  expect(status, stderr).toBe(0);
  for (const text of ["CT_CC_LANG_ADA=y", "CT_GDB_CROSS_PYTHON=n", 'CT_FROM_THE_FUTURE="yes"', "CT_PREFIX_DIR"])
    expect(stderr).toContain(text);
  expect(stderr).toContain("substitutes isl 0.27 for 0.20");
  expect(stderr).toContain("took its newest, gcc 12.5.0");
  expect(stderr).toMatch(/states no version of binutils, musl, gdb.*binutils 2\.44, musl 1\.2\.5, gdb 16\.3/);
  expect(stderr).not.toMatch(/CT_ARCH_|CT_LIBC_MUSL/);

  const target = "arm-acme-linux-musleabihf";
  const byHand = { target, cpu: "cortex-a7", fpu: "neon-vfpv4", gdb: true, versions: { gcc: "12.5.0", linux: "5.10" } };
  xt.configure(stdout);
  xt.write("by-hand.ts", configText({ toolchains: { [target]: byHand } }));
  expect((await xt.plan()).roots).toEqual((await xt.plan(["--config", "by-hand.ts"])).roots);
});

test("--release gives a defconfig the versions that its crosstool-NG would build", async () => {
  const { child, done } = project().start(["import", "-", "--release", "1.26"]);
  child.stdin.end(DEFCONFIG);
  const { stdout, stderr } = await done;
  expect(stdout).toContain('{ gcc: "12.3.0", binutils: "2.40", linux: "5.10", musl: "1.2.4", gdb: "13.2" }');
  expect(stderr).toContain("defaults of crosstool-NG 1.26.0: binutils 2.40, musl 1.2.4, gdb 13.2.");
});

test("a refusal names every cause and prints no config, unless forced", async () => {
  const xt = project();
  xt.write("old", `${DEFCONFIG}CT_GCC_VERSION="4.9.4"\nCT_BINUTILS_USE_LINARO=y\n`);
  const refused = await xt.run(["import", "old"]);
  expectRefusal(refused, 2, /CT_GCC_VERSION="4.9.4": xt knows no gcc/, /CT_BINUTILS_USE_LINARO=y: .*fork/, "--force");
  expect(refused.stdout).toBe("");
  const forced = await xt.run(["import", "old", "--force"]);
  expect(forced).toMatchObject({ status: 0, stdout: expect.stringContaining('gcc: "4.9.4"') });
  expect(forced.stderr).toContain("xt knows no gcc");
});

test("a file that is no crosstool-NG config is refused, with the line where there is one", async () => {
  const xt = project();
  xt.write("kernel", "CONFIG_ARM=y\n");
  xt.write("cut", 'CT_ARCH_ARM=y\nCT_GCC_VERSION="13.2');
  expectRefusal(await xt.run(["import", "kernel"]), 2, "kernel sets no CT_ option");
  expectRefusal(await xt.run(["import", "cut"]), 2, "cut:2: cannot read");
  expectRefusal(await xt.run(["import", "absent"]), 2, "Cannot read absent");
});
