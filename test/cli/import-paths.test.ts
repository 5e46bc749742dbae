import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expandVariables } from "../../project/import/variables.js";
import { expectRefusal, project } from "../support/project.js";

const ARM_LINUX = "CT_ARCH_ARM=y\nCT_KERNEL_LINUX=y\n";

test("variables in paths come from other options, the target and the environment, and the config plans", async () => {
  const xt = project();
  const target = "arm-acme-linux-uclibcgnueabi";
  xt.write(
    "board/.config",
    `${ARM_LINUX}CT_LIBC_UCLIBC_NG=y
CT_TARGET_VENDOR="acme"
CT_GCC_VERSION="13.2.0"
CT_LIBC_UCLIBC_CONFIG_FILE="\${CT_TOP_DIR}/\${CT_TARGET}.config"
CT_BINUTILS_SRC_CUSTOM=y
CT_BINUTILS_CUSTOM_LOCATION="\${TREES:-$HOME/trees}/$BRANCH"
CT_PATCH_LOCAL=y
CT_LOCAL_PATCH_DIR="patches-\${CT_TARGET_VENDOR}"
CT_LOCAL_TARBALLS_DIR="~/src"
CT_PREFIX_DIR="\${CT_PREFIX:-/opt}/\${CT_HOST:+HOST-\${CT_HOST}/}\${CT_TARGET}"
`,
  );
  const patches = ["gcc/13.2.0/1.patch", "gcc/0.patch"].map((name) => `./board/patches-acme/${name}`);
  for (const name of [...patches, "board/patches-acme/gcc/12.3.0/1.patch", `board/${target}.config`, "../trees/next/f"])
    xt.write(name, "");
  const { status, stdout, stderr } = await xt.run(["import", "board"], { env: { BRANCH: "next" } });
  expect(status, stderr).toBe(0);
  expect(stdout).toContain(`libcConfig: "./board/${target}.config"`);
  expect(stdout).toContain(`path: "${xt.env.HOME}/trees/next"`);
  expect(stdout).toContain(`tarballs: ["${xt.env.HOME}/src"]`);
  expect(stdout.match(/[^"]+\.patch/g)).toEqual(patches);
  expect(stderr).toContain(`CT_PREFIX_DIR gives "/opt/${target}"`);
  xt.configure(stdout);
  expect((await xt.plan()).roots).not.toEqual([]);
});

test.each([
  ["$(touch ran)/gcc", /a command, which xt never runs/],
  ["$NOWHERE/gcc", /NOWHERE is not set/],
  [`\${CT_GCC_VERSION:-13}`, /does not state CT_GCC_VERSION/],
  [`\${HOME%/*}`, /expands only/],
  ["$CT_GCC_CUSTOM_LOCATION/gcc", /without end/],
])("the path %s is refused, and nothing is run", async (path, cause) => {
  const xt = project();
  xt.write("defconfig", `${ARM_LINUX}CT_GCC_SRC_CUSTOM=y\nCT_GCC_CUSTOM_LOCATION="${path}"\n`);
  expectRefusal(await xt.run(["import", "defconfig"]), 2, "CT_GCC_CUSTOM_LOCATION", cause);
  expect(existsSync(xt.path("ran"))).toBe(false);
});

test("no token reaches a message, nor comes into an address from the environment", async () => {
  const xt = project();
  const addresses = `CT_USE_MIRROR=y\nCT_MIRROR_BASE_URL="https://$TOKEN@example.org/m"
CT_GDB_DEVEL_URL="https://me:s3cret@example.org/gdb.git"`;
  xt.write("defconfig", ARM_LINUX + addresses);
  const { stdout, stderr } = await xt.run(["import", "defconfig"], { env: { TOKEN: "s3cret" } });
  expect(stderr).toMatch(/CT_MIRROR_BASE_URL.*\n.*TOKEN is not set.*CT_GDB_DEVEL_URL/s);
  expect(stdout + stderr).not.toContain("s3cret");
});

test("variables expand as they do in bash", () => {
  const env = { FULL: "a b", EMPTY: "" };
  const { text } = fc.letrec((tie) => ({
    text: fc.array(tie("part"), { maxLength: 3 }).map((parts) => parts.join("/")),
    part: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("x", "$FULL", `\${FULL}y`, "$EMPTY"),
      fc
        .tuple(fc.constantFrom("FULL", "EMPTY", "ABSENT"), fc.constantFrom(":-", "-", ":+", "+"), tie("text"))
        .map((pieces) => `\${${pieces.join("")}}`),
    ),
  }));
  const texts = fc.sample(text, { seed: 20_261_225, numRuns: 300 });
  const input = texts.map((each) => `printf '%s\\n' "${each}"`).join("\n");
  const { stdout } = spawnSync("bash", { input, env: { PATH: process.env.PATH, ...env }, encoding: "utf8" });
  const lookup = (name) => (name in env ? { text: env[name], isFromFile: false } : undefined);
  expect(texts.map((each) => expandVariables(each, lookup))).toEqual(stdout.split("\n").slice(0, -1));
});
