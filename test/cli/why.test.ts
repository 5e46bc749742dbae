import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { configText, expectRefusal, project } from "../support/project.js";

function chain({ level = "-O2", mode = "fast" } = {}) {
  return configText(
    "{ recipes: { top } }",
    `const base = derivation({
      name: "base",
      env: { MODE: "${mode}" },
      script: sh\`echo ${level} --static $MODE | cat - \${local("fix.patch", "patch")}/fix.patch > $out/text\`,
    });
    const middle = derivation({ name: "middle", script: sh\`cp \${base}/text $out\` });
    const top = derivation({ name: "top", script: sh\`cp \${middle}/text $out\` });`,
  );
}

const causesOf = ({ causes }) => Object.fromEntries(causes.map(({ name, reasons }) => [name, reasons]));

test("why names the first cause before, halfway through and after a rebuild", async () => {
  const xt = project(chain());
  xt.write("fix.patch", "one\n");
  expect((await xt.run(["why", "top"])).stdout).toContain("Never built before: base, middle, top.");
  await xt.realize();

  xt.configure(chain({ level: "-O3", mode: "small" }));
  xt.write("fix.patch", "two\n");
  const base = ['env MODE changed: "fast" -> "small"', "patch fix.patch changed", "flag changed: -O2 -> -O3"];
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
