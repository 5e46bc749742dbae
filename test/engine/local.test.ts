import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { frozenTimes } from "../support/coarse-times.js";
import { configText, expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";

const listing = (source) => recipesConfig({ a: `cd \${${source}}; find . -mindepth 1 -printf '%P ' > $out/text` });
const listed = (xt) => xt.read("xt-out/a/text").trim().split(" ").sort();
const CAT = recipesConfig({ a: 'cat ${local("src")}/* > $out/text' });

/** Variables that make xt run `code` just after each time that it reads a file whose path ends so. */
function afterReading(ending, code) {
  const script = join(temporaryDirectory(), "after-reading.cjs");
  writeFileSync(
    script,
    `const fs = require("node:fs");
const original = fs.readFileSync;
fs.readFileSync = (path, options) => {
  const data = original(path, options);
  if (String(path).endsWith("${ending}")) { ${code} }
  return data;
};`,
  );
  return { NODE_OPTIONS: `--require ${script}` };
}

test.each([
  ["this machine's clock", {}],
  ["a clock that is ahead", { ahead: -3_600_000 }],
  ["a server's clock that is behind", { ahead: 3_600_000, isRemote: true }],
])("a second edit within one tick of %s is seen", async (_, clock) => {
  const xt = project(CAT);
  const env = frozenTimes(xt.path("src"), clock);
  for (const word of ["one", "two"]) {
    xt.write("src/file", word);
    await xt.realize([], { env });
    expect(xt.read("xt-out/a/text")).toBe(word);
  }
});

test("a host tool that is edited twice within one tick is seen", async () => {
  const xt = project(recipesConfig({ a: "greet > $out/text" }, { a: { tools: ["greet"] } }));
  const env = { ...frozenTimes(xt.path("bin")), XT_HOST_PATH: `/usr/bin:/bin:${xt.path("bin")}` };
  for (const word of ["one", "two"]) {
    xt.write("bin/greet", `#!/bin/sh\necho ${word}\n`);
    chmodSync(xt.path("bin/greet"), 0o755);
    await xt.realize([], { env });
    expect(xt.read("xt-out/a/text")).toBe(`${word}\n`);
  }
});

test("a no-op reads no file of a tree that has settled, even by a server's clock", async () => {
  const xt = project(CAT);
  xt.write("src/file", "one");
  const spy = afterReading("src/file", 'console.error("read it");');
  const reads = async (clock) => {
    const NODE_OPTIONS = `${frozenTimes(xt.path("src"), clock).NODE_OPTIONS} ${spy.NODE_OPTIONS}`;
    return (await xt.run(["realize"], { env: { NODE_OPTIONS } })).stderr.includes("read it");
  };
  expect(await reads({ ahead: 60_000, isRemote: true })).toBe(true);
  expect(await reads({ ahead: 63_000, isRemote: true })).toBe(true);
  expect(await reads({ ahead: 63_000, isRemote: true })).toBe(false);
  xt.write("src/other", "two");
  expect([await reads({ ahead: 64_000 }), await reads({ ahead: 64_000 })]).toEqual([true, false]);
});

test("a file that vanishes during a scan is left out, and one that never rests is named", async () => {
  const xt = project(CAT);
  xt.write("src/a", "a");
  xt.write("src/b", "b");
  await xt.realize([], { env: afterReading("src/a", 'fs.rmSync("src/b", { force: true });') });
  expect(xt.read("xt-out/a/text")).toBe("a");
  const restless = afterReading("src/a", 'fs.appendFileSync("src/a", "more");');
  xt.write("src/a", "b");
  expectRefusal(await xt.run(["realize"], { env: restless }), 1, "src/a changed or vanished while xt was reading it");
});

test("the store, results and lock are left out wherever they lie, so a source around them becomes up to date", async () => {
  const xt = project(listing('local("..")'));
  mkdirSync(xt.path("../hidden"));
  symlinkSync("hidden", xt.path("../link"));
  xt.env.XT_STORE = xt.path("../link/cache/xt");
  xt.write("toolchain.lock", '{ "format": 1 }');
  xt.write("toolchain.lock.0123456789ab.tmp", "");
  xt.write("docs/xt-out", "the user's own");
  await xt.realize();
  expect(listed(xt)).toEqual(["link", "project", "project/docs", "project/docs/xt-out", "project/toolchain.config.ts"]);
  expect((await xt.realize()).built).toEqual([]);
});

test("a result can be a local source, and the store itself cannot", async () => {
  const xt = project(recipesConfig({ first: "echo one > $out/file" }));
  await xt.realize();
  xt.configure(listing('local("xt-out/first")'));
  await xt.realize();
  expect(listed(xt)).toEqual(["file"]);
  xt.configure(listing('local("../store")'));
  expectRefusal(await xt.run(["plan"]), 2, "is both a local source and the store");
});

test("a source that cannot be stored is refused with its path and a remedy that fits", async () => {
  const xt = project(listing("local(process.env.SOURCE)"));
  xt.write("big", "");
  truncateSync(xt.path("big"), 33 * 2 ** 30);
  xt.write("pipes/file", "");
  execFileSync("mkfifo", [xt.path("pipes/pipe")]);
  symlinkSync("nowhere", xt.path("dangling"));
  symlinkSync("circle", xt.path("circle"));
  xt.write(`deep/${`${"d".repeat(200)}/`.repeat(16)}file`, "");
  for (const [SOURCE, status, words] of [
    ["big", 1, "big takes the tree past 32 GiB"],
    ["deep", 1, `deep/${"d".repeat(60)}… is a path of more than 3072 bytes`],
    ["pipes", 1, "pipes/pipe is a device, socket or pipe"],
    ["pipes/pipe", 2, "pipes/pipe is a device, socket or pipe"],
    ["dangling", 2, "dangling is a link to nowhere"],
    ["circle", 1, "circle: its links lead round in a circle"],
  ]) {
    expectRefusal(await xt.run(["plan"], { env: { SOURCE } }), status, xt.path(words));
  }
});

const AS_ANY_USER = process.getuid() === 0 ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : ["env"];
const canBeDenied = spawnSync(AS_ANY_USER[0], [...AS_ANY_USER.slice(1), "true"]).status === 0;

test.skipIf(!canBeDenied)("an unreadable file or directory is not blamed on the store", async () => {
  const xt = project(CAT);
  xt.write("src/closed/file", "");
  for (const path of [xt.path("src/closed/file"), xt.path("src/closed")]) {
    chmodSync(path, 0);
    const result = await xt.run(["plan"], { launcher: AS_ANY_USER });
    expectRefusal(result, 1, `${path}: permission is denied`);
    expect(result.stderr).not.toContain("XT_STORE");
  }
});

test("a root file system goes without its pipes and what is under its mount points", async () => {
  const xt = project(listing('{ ...local("root"), isRootFileSystem: true }'));
  for (const path of ["proc/1/status", "usr/include/sys/types.h"]) xt.write(`root/${path}`, "");
  execFileSync("mkfifo", [xt.path("root/usr/pipe")]);
  await xt.realize();
  expect(listed(xt)).toEqual(["proc", "usr", "usr/include", "usr/include/sys", "usr/include/sys/types.h"]);
});

test("gitignore goes by the project's files alone, and only where it is asked for", async () => {
  const copy = (options) => `derivation({ name: "a", script: sh\`cp -r \${local("src", ${options})}/. $out\` })`;
  const xt = project(configText(`{ recipes: { some: ${copy("{ gitignore: true }")}, all: ${copy("{}")} } }`));
  xt.write("../.gitignore", "*");
  xt.write("../.config/git/ignore", "*.c");
  xt.write(".git/info/exclude", "*.c");
  xt.write(".gitignore", "*.o");
  for (const path of ["src/a.c", "src/a.o"]) xt.write(path, "");
  const names = (result) => readdirSync(xt.path("xt-out", result));
  await xt.realize();
  expect([names("some"), names("all")]).toEqual([["a.c"], ["a.c", "a.o"]]);
  xt.write("src/objects/b.o", "");
  expect((await xt.realize(["some"])).built).toEqual([]);
  xt.write(".gitignore", "*.c");
  await xt.realize(["some"]);
  expect(names("some")).toEqual(["a.o", "objects"]);
  xt.write(".gitignore", "src/");
  expectRefusal(await xt.run(["plan"]), 2, `A .gitignore file names ${xt.path("src")}`);
});

test("a build works where ulimit -v leaves no room for WebAssembly", async () => {
  const xt = project(CAT);
  const launcher = ["sh", "-c", 'ulimit -v 8000000; exec "$@"', "sh"];
  for (const word of ["one", "two"]) {
    xt.write("src/file", word);
    await xt.realize([], { launcher });
    expect(xt.read("xt-out/a/text")).toBe(word);
  }
});
