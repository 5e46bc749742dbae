import { chmodSync, rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { configText, expectRefusal, project, recipesConfig } from "../support/project.js";

function chain({ level = "-O2", mode = "fast" } = {}) {
  return configText(
    "{ recipes: { top } }",
    `const base = derivation({
      name: "base",
      env: { MODE: "${mode}" },
      script: sh\`echo ${level} --static $MODE | cat - \${local("notes.txt")}/notes.txt > $out/text\`,
    });
    const middle = derivation({ name: "middle", script: sh\`cp \${base}/text $out\` });
    const top = derivation({ name: "top", script: sh\`cp \${middle}/text $out\` });`,
  );
}

const causesOf = ({ causes }) => Object.fromEntries(causes.map(({ name, reasons }) => [name, reasons]));

test("why names the first cause before, halfway through and after a rebuild", async () => {
  const xt = project(chain());
  xt.write("notes.txt", "one\n");
  expect((await xt.run(["why", "top"])).stdout).toContain("Never built before: base, middle, top.");
  await xt.realize();

  xt.configure(chain({ level: "-O3", mode: "small" }));
  xt.write("notes.txt", "two\n");
  const base = ['env MODE changed: "fast" -> "small"', "local path notes.txt changed", "flag changed: -O2 -> -O3"];
  expect((await xt.run(["why", "top"])).stdout.split("\n")).toEqual([
    "top has 4 steps to do, because of:",
    "  base",
    ...base.map((reason) => `    ${reason}`),
    "Rebuilt only where an input comes out differently: middle, top.",
    "",
  ]);

  expect((await xt.realize(["top:middle"])).built).toEqual(["base", "middle"]);
  const halfway = (await xt.json(["why", "top"])).top;
  expect(halfway.pending).toEqual(["top"]);
  expect(causesOf(halfway)).toEqual({ base });

  expect((await xt.realize()).built).toEqual(["top"]);
  const after = (await xt.json(["why"])).top;
  expect(after.upToDate).toBe(true);
  expect(causesOf(after)).toEqual({ base });
  expectRefusal(await xt.run(["why", "tpo"]), 2, 'Did you mean "top"?');
});

test("why names a component's patch that changed", async () => {
  const board = { target: "aarch64-linux-musl", sources: { musl: { path: "musl" } }, patches: { musl: ["fix.patch"] } };
  const xt = project(configText({ toolchains: { board } }));
  const patchTo = (word) => `--- a/text\n+++ b/text\n@@ -1 +1 @@\n-old\n+${word}\n`;
  xt.write("musl/text", "old\n");
  xt.write("fix.patch", patchTo("one"));
  await xt.realize(["board:musl-source"]);
  xt.write("fix.patch", patchTo("two"));
  const [answer] = Object.values(await xt.json(["why", "board:musl-source"]));
  expect(causesOf(answer)).toEqual({ "musl-source": ["patch fix.patch changed"] });
});

test("why names a host tool whose contents changed", async () => {
  const recipe = 'derivation({ name: "a", tools: ["stamp"], script: sh`stamp > $out/text` })';
  const xt = project(configText(`{ recipes: { a: ${recipe} } }`));
  const install = (word) => {
    xt.write("bin/stamp", `#!/bin/sh\necho ${word}\n`);
    chmodSync(xt.path("bin/stamp"), 0o755);
  };
  xt.env.XT_HOST_PATH = `/usr/bin:/bin:${xt.path("bin")}`;
  install("one");
  await xt.realize();
  install("two");
  expect(causesOf((await xt.json(["why", "a"])).a)).toEqual({ a: ["host tool stamp changed"] });
});

test("why names the files that changed in a local source, for as long as the store has its earlier tree", async () => {
  const xt = project(recipesConfig({ a: 'ls -lR ${local("src")} > $out/text' }));
  for (const name of ["edited", "gone/file", "run", "same"]) xt.write(`src/${name}`, "one");
  await xt.realize();
  xt.write("src/edited", "two");
  xt.write("src/new\nline", "");
  rmSync(xt.path("src/gone"), { recursive: true });
  chmodSync(xt.path("src/run"), 0o755);
  for (const name of ["x", "y", "z"]) symlinkSync("same", xt.path("src", name));
  const reasons = async () => causesOf((await xt.json(["why"])).a).a;
  const expected = [
    "local path src changed",
    "file src/edited changed",
    "file src/gone/file removed",
    'file "src/new\\nline" added',
    "file src/run changed mode to executable",
    "link src/x added",
    "and 2 more in src",
  ];
  expect(await reasons()).toEqual(expected);
  await xt.realize();
  expect(await reasons()).toEqual(expected);
  expect((await xt.run(["why"])).stdout).toContain(expected.join("\n    "));
  await xt.run(["gc"]);
  expect(await reasons()).toEqual([expected[0], expect.stringContaining("the earlier src is no longer in the store")]);
});
