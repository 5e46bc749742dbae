import { expect, test } from "vitest";
import { configText, project } from "../support/project.js";

const COMPILERS = ["gmp", "mpfr", "mpc", "isl", "binutils", "gcc", "gdb"];
const TARGET_FILES = ["kernel-headers", "libc-headers", "libgcc-static", "libc", "gcc-runtime"];
const NEEDS_COMPILER = ["libgcc-static", "libc", "gcc-runtime"];

const musl = { target: "aarch64-linux-musl", gdb: true };
const glibc = { target: "aarch64-linux-gnu" };
const newlib = { target: "arm-none-eabi" };

/** A toolchain, a change to it, and those of the costly steps that get a new id. */
const BUMPS = {
  musl: [musl, { versions: { musl: "1.2.3" } }, ["libc-headers", ...NEEDS_COMPILER]],
  glibc: [glibc, { versions: { glibc: "2.36" } }, ["libc-headers", ...NEEDS_COMPILER]],
  newlib: [newlib, { versions: { newlib: "4.4.0" } }, ["libc", "gcc-runtime"]],
  kernel: [musl, { versions: { linux: "6.6" } }, ["kernel-headers", ...NEEDS_COMPILER]],
  gdb: [musl, { versions: { gdb: "13.1" } }, ["gdb"]],
  binutils: [musl, { versions: { binutils: "2.40" } }, ["binutils", "gcc", ...NEEDS_COMPILER]],
  cpu: [musl, { cpu: "cortex-a72" }, ["gcc", ...NEEDS_COMPILER]],
  "gcc-patch": [musl, { patches: { gcc: ["fix.patch"] } }, ["gcc", ...NEEDS_COMPILER]],
  "libc-patch": [musl, { patches: { musl: ["fix.patch"] } }, ["libc-headers", ...NEEDS_COMPILER]],
};

test("each kind of bump gives new ids to just the steps that depend on it", async () => {
  const toolchains = Object.entries(BUMPS).flatMap(([name, [before, change]]) => [
    [`${name}-before`, before],
    [`${name}-after`, { ...before, ...change }],
  ]);
  const xt = project(configText({ toolchains: Object.fromEntries(toolchains) }));
  xt.write("fix.patch", "");
  const { roots, nodes } = await xt.plan();
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const closure = (name) => {
    const ids = new Set([roots[name]]);
    for (const id of ids) for (const input of byId.get(id).inputs) ids.add(input);
    return ids;
  };
  for (const [name, [, , expected]] of Object.entries(BUMPS)) {
    const before = closure(`${name}-before`);
    const changed = [...closure(`${name}-after`)].filter((id) => !before.has(id)).map((id) => byId.get(id).name);
    const costly = changed.filter((step) => [...COMPILERS, ...TARGET_FILES].includes(step));
    expect.soft(new Set(costly), name).toEqual(new Set(expected));
    expect.soft(changed, name).toContain("toolchain");
  }
});
