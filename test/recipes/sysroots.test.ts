import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { Graph } from "../../engine/model/graph.js";
import { renderScript } from "../../engine/model/step.js";
import { seedsFor } from "../../recipes/platform/seed.js";
import { lowerToolchain } from "../../recipes/toolchain/lower.js";
import { PINNED_MACHINE, SYSTEM_MACHINE } from "../support/machines.js";
import { configText, expectRefusal, project } from "../support/project.js";

function lowered(options, machine = PINNED_MACHINE) {
  const { output, checks, ...rest } = lowerToolchain(options, { machine, versions: {}, lockedVersions: {} });
  const { steps } = new Graph([output, ...checks]);
  const scriptOf = (name) => renderScript(steps.findLast((step) => step.name === name));
  return { ...rest, steps, names: steps.map(({ name }) => name), scriptOf };
}

function elfHeader(machine, bits) {
  const header = Buffer.alloc(64);
  header.write(`\x7fELF${bits === 64 ? "\x02" : "\x01"}\x01`, "latin1");
  header.writeUInt16LE(machine, 18);
  return header;
}

const GLIBC_2_12 = {
  "usr/include/stdio.h": "",
  "usr/include/features.h": "#define\t__GLIBC__\t2\n#define\t__GLIBC_MINOR__\t12\n",
  "lib/aarch64-linux-gnu/libc-2.12.so": elfHeader(183, 64),
};

function withRoot(files, toolchain) {
  const work = project(configText({ toolchains: { t: toolchain } }));
  for (const [path, content] of Object.entries(files)) work.write(`root/${path}`, content);
  execFileSync("tar", ["-C", "root", "-czf", "root.tgz", "."], { cwd: work.directory });
  return work;
}

test.each(["root", "root.tgz"])(
  "the sysroot %s says which glibc it has, and is refused for another machine",
  async (sysroot) => {
    const gccOf = async (work) => (await work.plan()).nodes.find(({ name }) => name === "gcc").id;
    const target = "aarch64-linux-gnu";
    const named = withRoot({ "usr/include/stdio.h": "" }, { target, sysroot, versions: { glibc: "2.12" } });
    const unknown = withRoot({ "usr/include/stdio.h": "" }, { target, sysroot });
    const read = await gccOf(withRoot(GLIBC_2_12, { target, sysroot }));
    expect(read).toBe(await gccOf(named));
    expect(read).not.toBe(await gccOf(unknown));

    const plan = (options) => withRoot(GLIBC_2_12, { sysroot, ...options }).run(["plan"]);
    expect((await plan({ target, versions: { glibc: "2.36" } })).stderr).toMatch("xt goes by the sysroot's 2.12");
    expectRefusal(await plan({ target: "arm-linux-gnueabihf" }), 2, `${sysroot} is for aarch64`);
    expectRefusal(
      await plan({ target: "aarch64-linux-musl" }),
      2,
      `${sysroot} has glibc, and aarch64-linux-musl needs musl`,
    );
  },
);

test.each([
  [{ target: "riscv64-linux-gnu", sysroot: { debian: "bookworm" } }, /bookworm has no riscv64.*These have: trixie/],
  [{ target: "aarch64-linux-gnu", sysroot: { debian: "bookwrom" } }, /Did you mean "bookworm"/],
  [{ target: "aarch64-linux-musl", sysroot: { debian: "bookworm" } }, /Debian has no release for/],
  [
    { target: "aarch64-linux-gnu", sysroot: { debian: "bookworm", pakages: [] } },
    /sysroot.pakages: unknown.*"packages"/,
  ],
  [{ target: "aarch64-linux-gnu", sysroot: { debian: "bookworm", packages: ["-y"] } }, /packages.0: "-y" is not valid/],
  [{ target: "aarch64-linux-gnu", sysroot: { glibc: "2.19" } }, /It has: 2.17, 2.28/],
  [{ target: "arm-linux-gnueabihf", sysroot: { glibc: "2.17" } }, /It has some for: x86_64/],
  [{ target: "arm-none-eabi", sysroot: { glibc: "2.17" } }, /Use a Linux target/],
  [{ target: "x86_64-w64-mingw32", staticRuntime: true }, /staticRuntime: it applies to Linux/],
])("%j is refused while planning", async (t, message) => {
  expectRefusal(await project(configText({ toolchains: { t } })).run(["plan"]), 2, message);
});

test("with a sysroot, a toolchain for this machine's CPU has no run path and no sanitizers", () => {
  const native = lowered({ target: "x86_64-linux-gnu" });
  const portable = lowered({ target: "x86_64-linux-gnu", sysroot: { glibc: "2.17" } });
  expect([native, portable].map((it) => it.spec.sanitizers)).toEqual([true, false]);
  expect([native, portable].map((it) => it.scriptOf("toolchain").includes("-rpath"))).toEqual([true, false]);
  expect(portable.names).not.toContain("libc");
  expect(portable.scriptOf("gcc")).toContain("--with-glibc-version=2.17");
});

test("PowerPC has decimal floats only where its long double has 128 bits", () => {
  const targets = ["powerpc64le-linux-musl", "powerpc-linux-uclibc", "powerpc-linux-gnu", "s390x-linux-musl"];
  const lacksThem = (target) => lowered({ target }).scriptOf("gcc").includes("--disable-decimal-float");
  expect(targets.filter(lacksThem)).toEqual(["powerpc64le-linux-musl", "powerpc-linux-uclibc"]);
});

test.each(["x86_64-w64-mingw32", "aarch64-linux-gnu"])(
  "a compiler for %s on an arm64 host is linked for glibc 2.28",
  (target) => {
    const sysrootsOf = (machine) =>
      lowered({ target, host: "aarch64-linux-gnu" }, machine).steps.flatMap(({ name, recipe }) =>
        name === "glibc-prebuilt" ? recipe.label : [],
      );
    expect(sysrootsOf(PINNED_MACHINE)).toEqual(["sysroot_linux-aarch64@2.28"]);
    expect(sysrootsOf(SYSTEM_MACHINE)).toEqual([]);
  },
);

test("an old glibc gets a make of its own where the root's is too new for it", () => {
  const buildsMake = (glibc, make) =>
    lowered(
      { target: "aarch64-linux-gnu", versions: { glibc } },
      { ...SYSTEM_MACHINE, makeVersion: () => make },
    ).names.includes("make");
  expect([buildsMake("2.31", "4.4"), buildsMake("2.31", "4.3"), buildsMake("2.32", "4.4")]).toEqual([
    true,
    false,
    false,
  ]);
  for (const { parts } of seedsFor("x86_64").values())
    expect(parts.find(({ name }) => name === "make").version).toBe("4.3");
});
