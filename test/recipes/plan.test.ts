import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { Graph } from "../../engine/model/graph.js";
import { platformsOf, renderScript } from "../../engine/model/step.js";
import { portedLibcs } from "../../recipes/libcs/libcs.js";
import { lower } from "../../recipes/lower.js";
import { kindOf } from "../../recipes/platform/machine.js";
import { seedsFor } from "../../recipes/platform/seed.js";
import { exampleTuples, parseTuple } from "../../recipes/platform/tuple.js";
import { catalogDownload, findVersion, knownVersions } from "../../recipes/std/catalog.js";
import { COMPONENTS, componentNamed } from "../../recipes/toolchain/components.js";
import { contextOn, PINNED_MACHINE } from "../support/machines.js";

const MUSL = "aarch64-linux-musl";

function plan(...toolchains) {
  const products = lower({ toolchains: { ...toolchains } }, contextOn(PINNED_MACHINE));
  const graph = new Graph(products.flatMap(({ output, checks }) => [output, ...checks]));
  const named = (name, target) =>
    graph.steps.filter((step) => step.name === name && (!target || platformsOf(step).target === target));
  return { products, graph, named };
}

test("GCC is compiled once, and depends on no C library or kernel", () => {
  const { graph, named } = plan({ target: MUSL }, { target: "aarch64-unknown-linux-musl", languages: ["c++", "c"] });
  for (const name of "gmp mpfr mpc isl binutils gcc kernel-headers libc-headers libgcc-static libc gcc-runtime sysroot toolchain check".split(
    " ",
  )) {
    expect(named(name), name).toHaveLength(1);
  }
  expect(graph.closure(named("gcc")).filter(({ name }) => /libc|musl|linux|kernel|sysroot/.test(name))).toEqual([]);
});

test("the kind follows from the tuples, and further hosts share all that runs on the target", () => {
  const hosts = [undefined, MUSL, "x86_64-w64-mingw32"];
  const { products, named } = plan(
    ...hosts.map((host) => ({ target: MUSL, host })),
    { target: "x86_64-pc-linux-gnu" },
    { target: "x86_64-acme-linux-gnu" },
  );
  expect(products.map(({ spec }) => kindOf(spec))).toEqual(["cross", "cross-native", "canadian", "native", "cross"]);
  expect(["libc", "gcc-runtime", "gcc"].map((name) => named(name, MUSL).length)).toEqual([1, 1, 3]);
  expect(named("gcc", "x86_64-w64-mingw32")).toHaveLength(1);
  expect(products.slice(3).map(({ spec }) => spec.choiceOf(componentNamed("glibc")).version)).toEqual(["2.36", "2.41"]);
});

test("hostCflags reach the shipped tools, and neither a helper toolchain nor the target's files", () => {
  const flagged = (options) =>
    plan({ target: MUSL, gdb: true, hostCflags: ["-DMARK"], ...options })
      .graph.steps.filter((step) => renderScript(step).includes(" -DMARK'"))
      .map((step) => `${step.name} ${platformsOf(step).host}`)
      .sort();
  expect(flagged({})).toEqual(["binutils", "gcc", "gdb"].map((name) => `${name} x86_64-linux-gnu`));
  expect(flagged({ host: MUSL })).toEqual(["binutils", "gcc", "gdb"].map((name) => `${name} ${MUSL}`));
});

test("MIPS n32 programs are checked under the emulator for that ABI", () => {
  const { named } = plan({ target: "mips64el-linux-gnu", abi: "n32" });
  expect(named("check")[0].recipe.emulators).toEqual(["qemu-mipsn32el"]);
});

test("a bootstrap has three compilers, each built by the one before", () => {
  const { graph, named } = plan({ target: "x86_64-linux-gnu", bootstrap: true });
  const compilersUnder = (step) => graph.closure([step]).filter(({ name }) => name === "gcc").length;
  expect(named("gcc").map(compilersUnder)).toEqual([1, 2, 3]);
  const compared = [...named("bootstrap-compare")[0].inputs.values()].filter(({ name }) => name === "gcc");
  expect(compared.map(compilersUnder)).toEqual([2, 3]);
});

test("a bootstrap's later steps see no library of any seed's glibc", () => {
  const { links } = plan({ target: "x86_64-linux-gnu", bootstrap: true }).named("gcc")[1].recipe;
  const replaced = Object.keys(links).flatMap((path) => /^\/lib64\/(lib\w+)\.so/.exec(path)?.[1] ?? []);
  for (const seed of seedsFor("x86_64").values()) {
    const own = JSON.stringify(seed).match(new RegExp(`lib\\w+(?=-${seed.glibc}\\.so)`, "g"));
    expect(new Set(replaced)).toEqual(new Set(own));
  }
});

test("profileGuided adds two compilers and a profile, and rebuilds nothing for the target", () => {
  const { graph, named } = plan({ target: MUSL }, { target: MUSL, profileGuided: true });
  const under = (name) => graph.closure(named(name).slice(-1)).map((step) => step.name);
  expect(["gcc", "binutils", "libc", "toolchain"].map((name) => named(name).length)).toEqual([1, 1, 1, 2]);
  expect(under("gcc-profile")).toContain("gcc-instrumented");
  expect(under("gcc-guided")).toContain("gcc-profile");
  expect(under("profile-compare").filter((name) => /^gcc-(runtime|guided)$/.test(name))).toHaveLength(3);
});

test.each([
  { sysroot: "board" },
  { targetCflags: ["-Os"], debugInfo: true },
  { versions: { glibc: "2.36", linux: "5.15" }, minKernel: "4.19" },
  { gdb: true, alias: "pi", tools: ["strace"] },
])("%j keeps the same gcc and binutils", (options) => {
  const { named } = plan({ target: "arm-linux-gnueabihf" }, { target: "arm-linux-gnueabihf", ...options });
  expect(["gcc", "binutils", "toolchain"].map((name) => named(name).length)).toEqual([1, 1, 2]);
});

test.each([
  [{ target: "arm-none-eabi", cpu: "cortex-m0", float: "hard" }, /float: "hard" needs an FPU, and cortex-m0 has none/],
  [{ target: MUSL, fpu: "neon" }, /fpu: GCC has no such default for aarch64/],
  [{ target: "sparc-linux-musl" }, /musl has no port .* These have: glibc, uclibc/],
  [{ target: MUSL, libc: "glibc" }, /libc: aarch64-linux-musl names musl/],
  [{ target: "loongarch64-linux-gnu", versions: { gcc: "11.3.0" } }, /needs GCC 12 or later/],
  [{ target: "riscv64-unknown-elf", arch: "rv64ima", abi: "lp64d" }, /abi: .*Use abi: "lp64"/],
  [{ target: MUSL, bootstrap: true }, /bootstrap: only a native compiler/],
  [{ target: MUSL, host: MUSL, profileGuided: true }, /profileGuided: the compiler must run on this machine/],
  [{ target: "x86_64-linux-gnu", bootstrap: true, profileGuided: true }, /profileGuided: .*with bootstrap/],
  [{ target: MUSL, host: "arm-none-eabi" }, /host: .*no operating system/],
  [{ target: MUSL, versions: { gcc: "14" } }, /versions.gcc: xt knows no gcc "14".*url/s],
  [{ target: "arm-none-eabi", multilib: "mprofile" }, /multilib: .*rmprofile/],
  [{ target: "arm-none-eabi", multilib: ["rmprofile", "cortex-m0"] }, /multilib: .*either presets .* or cores/],
  [{ target: MUSL, configureFlags: { linux: ["--x"] } }, /configureFlags.linux: xt runs no `configure`/],
  [{ target: "sh4-linux-gnu", tools: ["ltrace"] }, /tools: ltrace has no port for sh4/],
])("%j is refused while planning", (options, message) => {
  expect(() => plan(options)).toThrow(message);
});

test("every tuple plans with each of its C libraries, into scripts that bash can parse", () => {
  const options = exampleTuples()
    .filter((target) => !target.startsWith("powerpcle-linux"))
    .flatMap((target) =>
      portedLibcs(parseTuple(target))
        .filter(({ name }) => name === (parseTuple(target).libc ?? name))
        .map(({ name }) => ({ target, libc: name })),
    );
  const rich = {
    target: "arm-linux-gnueabihf",
    gdb: true,
    tools: ["strace", "ltrace", "duma"],
    languages: ["c", "c++", "fortran"],
    alias: "pi",
  };
  const { graph, products } = plan(
    ...options,
    rich,
    { ...rich, host: "x86_64-w64-mingw32" },
    { ...rich, host: rich.target },
    { target: "x86_64-linux-gnu", bootstrap: true },
    { ...rich, profileGuided: true },
  );
  expect(products.length).toBeGreaterThan(130);
  const input = [...new Set(graph.steps.map((step) => renderScript(step)))].join("\n");
  expect(spawnSync("bash", ["-n"], { input, encoding: "utf8" })).toMatchObject({ status: 0, stderr: "" });
});

test("every version in the catalog has a file, and a short one never means another release", () => {
  for (const component of COMPONENTS) {
    expect(findVersion(component, component.defaultVersion)).toBe(component.defaultVersion);
    for (const version of knownVersions(component)) {
      const { upstream, apt } = catalogDownload(component, version, false);
      expect((upstream ?? apt).sha256).toMatch(/^[0-9a-f]{64}$/);
    }
  }
  expect(findVersion(componentNamed("newlib"), "4.5.0")).toBe("4.5.0.20241231");
  expect(findVersion(componentNamed("musl"), "1.2")).toBeUndefined();
  expect(catalogDownload(componentNamed("expat"), "2.7.1", false).apt).toBeUndefined();
});
