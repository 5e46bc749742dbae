import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { BASE } from "../../../engine/root/build-root.js";
import { partsFor } from "../../../engine/root/pinned/tools.js";
import { programsOf } from "../../../engine/root/system/programs.js";
import { seedsFor } from "../../../recipes/platform/seed.js";
import * as contents from "../../../scripts/seed/contents.js";

const root = [...seedsFor("x86_64").values()].at(-1);

test("a CPU with no seed has no pinned root", () => {
  expect(seedsFor("s390x").size).toBe(0);
  expect(seedsFor("constructor").size).toBe(0);
});

test("every seed's file is in the catalog, under its name", () => {
  const files = Object.keys(contents.PLATFORMS).flatMap((cpu) =>
    [...seedsFor(cpu).keys()].map((name) => `${name}.json`),
  );
  expect(readdirSync("recipes/platform/seeds").sort()).toEqual(files.sort());
});

test("every part has its hashes, its licence, its source and the channel's one public address", () => {
  const hash = expect.stringMatching(/^[0-9a-f]{64}$/);
  for (const { archive, address, license, source } of root.parts) {
    const format = archive.file.endsWith(".conda") ? "conda" : "conda-tar-bz2";
    expect({ ...archive, address }).toMatchObject({ sha256: hash, address: hash, format });
    expect(archive.urls.map((url) => url.replace(/\/(linux-64|noarch)\//, "/SUBDIR/"))).toEqual([
      `https://prefix.dev/conda-forge/SUBDIR/${archive.file}`,
    ]);
    expect(license).toMatch(/^[\w.-]+( (AND|OR|WITH) [\w.-]+)*$/);
    expect(source).toMatch(/^https:\/\/github\.com\/conda-forge\/[\w.-]+-feedstock(\/tree\/[0-9a-f]{40})?$/);
  }
});

test("the tools use every part, and need no other", () => {
  expect(partsFor(root, Object.keys(root.tools))).toEqual(root.parts);
});

test("a tool has the programs that it has in the system's root", () => {
  for (const name of Object.keys(root.tools).filter((each) => each !== "libtool")) {
    expect(Object.keys(root.tools[name].programs)).toEqual(expect.arrayContaining(programsOf(name)));
  }
});

test("a step that declares nothing gets no compiler, header or interpreter", () => {
  expect(root.tools[BASE].parts.join(" ")).not.toMatch(/gcc|binutils|devel|headers|perl|python/);
});

test("the catalog was pinned from today's rules", () => {
  const rules = contents.parts("x86_64", contents.PLATFORMS.x86_64);
  for (const [name, { from, ...placement }] of Object.entries(rules)) {
    expect(root.parts.find((part) => part.name === name)?.placement).toEqual({ prefix: contents.PREFIX, ...placement });
  }
});
