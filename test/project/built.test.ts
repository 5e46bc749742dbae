import { expect, test } from "vitest";
import { untriedPart } from "../../project/built/built.js";
import rows from "../../project/built/rows.json";
import { configText, project } from "../support/project.js";

const [PC, MUSL] = ["x86_64-linux-gnu", "aarch64-linux-musl"];

function rowOf(versions, more = {}) {
  const sources = Object.fromEntries(Object.entries(versions).map(([name, version]) => [name, { version }]));
  return { reach: "ran", host: PC, target: MUSL, libcs: ["musl"], sources, ...more };
}

test("a toolchain has been tried only if one row has all of its machines and versions", () => {
  const versions = { gcc: "14.2.0", musl: "1.2.5", binutils: "2.44" };
  const known = [
    rowOf(versions),
    rowOf({ ...versions, gcc: "12.2.0", musl: "1.2.3" }),
    rowOf(versions, { target: "mips-linux-musl", reach: "linked" }),
  ];
  const untried = (changes, more) =>
    untriedPart({ host: PC, target: MUSL, libc: "musl", versions: { ...versions, ...changes }, ...more }, known);
  expect(untried({ gmp: "1" }, { target: "aarch64-acme-linux-musl" })).toBeUndefined();
  expect(untried({ gcc: "12.2.0", musl: "1.2.3" })).toBeUndefined();
  expect(untried({ gcc: "12.2.0" })).toBe(`${MUSL} with gcc 12.2.0 and musl 1.2.5`);
  expect(untried({ gcc: "16.2.0" })).toBe(`${MUSL} with gcc 16.2.0`);
  expect(untried({ musl: undefined })).toBe(`${MUSL} with gcc 14.2.0 and a sysroot`);
  expect(untried({}, { host: MUSL })).toBe(`${MUSL} on ${MUSL}`);
  expect(untried({}, { target: "mips-linux-musl" })).toBe("mips-linux-musl");
});

test("plan and samples say what has never been built", async () => {
  const xt = project();
  xt.write(
    "toolchain.config.ts",
    configText({ toolchains: { known: { target: MUSL }, rare: { target: "or1k-elf" } } }),
  );
  expect((await xt.plan()).untried).toEqual({ rare: "or1k-elf" });
  expect((await xt.run(["plan"])).stdout).toContain("never built and run or1k-elf.");
  expect((await xt.run(["plan", "known"])).stdout).not.toContain("never built");

  const listed = (await xt.run(["samples"])).stdout.trim().split("\n");
  const samples = JSON.parse((await xt.run(["samples", "--json"])).stdout);
  for (const [index, { name, built }] of samples.entries()) {
    expect(built).toEqual(rows[name]);
    expect(listed[index].includes("built and run"), name).toBe(rows[name]?.reach === "ran");
    expect(listed[index].includes("only planned"), name).toBe(!rows[name]);
  }
});
