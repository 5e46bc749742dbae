import { chmodSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../store/files.js";
import { Store } from "../../store/store.js";
import { configText, project, temporaryDirectory } from "../support/project.js";

const CONFIG = configText(
  "{ recipes: { top } }",
  `const top = derivation({ name: "top", script: sh\`cat \${() => base}/text > $out/text\` });
const base = derivation({
  name: "base",
  optionalTools: ["greet"],
  script: sh\`echo \${process.env.WORD ?? "plain"} $(cat \${local("data")}/*) $(greet 2>/dev/null) > $out/text\`,
});`,
);

async function builtProject() {
  const programs = temporaryDirectory();
  const p = project(CONFIG, { env: { XT_HOST_PATH: `/usr/bin:/bin:${programs}` } });
  p.write("data/file", "one");
  const first = await p.realize();
  return { p, programs, first };
}

test("a no-op reads no step's record, and answers as one that does", async () => {
  const { p, first } = await builtProject();
  const remembered = [await p.run(["realize"]), await p.run(["realize", "--json"])];
  expect(JSON.parse(remembered[1].stdout)).toEqual({ ...first, built: [], cached: ["base", "top"] });
  const answers = join(p.store, "cache/answers");
  for (const [index, args] of [["realize"], ["realize", "--json"]].entries()) {
    for (const name of readdirSync(answers)) writeFileSync(join(answers, name), '{"circumstances":');
    expect(await p.run(args)).toEqual(remembered[index]);
  }

  const store = Store.open(p.store);
  writeFileSync(store.recordPath(store.latestKey("base")), "garbage");
  expect((await p.realize()).built).toEqual([]);
  await p.run(["verify", "--repair"]);
  expect((await p.realize()).built).toEqual(["base"]);
});

test("a no-op misses no change to what its answer depended on", async () => {
  const { p, programs } = await builtProject();
  const realized = async (env = {}) => {
    const { built } = await p.realize([], { env });
    return [p.read("xt-out/top/text").trim(), ...built];
  };
  const install = (word) => {
    writeFileSync(join(programs, "greet"), `#!/bin/sh\necho ${word}\n`);
    chmodSync(join(programs, "greet"), 0o755);
  };
  expect(await realized({ WORD: "fancy" })).toEqual(["fancy one", "base", "top"]);
  expect(await realized()).toEqual(["plain one"]);
  p.write("data/file", "two");
  expect(await realized()).toEqual(["plain two", "base", "top"]);
  install("hello");
  expect(await realized()).toEqual(["plain two hello", "base", "top"]);
  install("goodbye");
  expect(await realized()).toEqual(["plain two goodbye", "base", "top"]);
  rmSync(join(programs, "greet"));
  expect(await realized()).toEqual(["plain two"]);
  rmSync(p.path("xt-out/top"));
  expect(await realized()).toEqual(["plain two"]);
  // Both steps have this one output.
  removeTree((await p.realize()).results.top.path);
  expect(await realized()).toEqual(["plain two", "base"]);
  expect(await realized({ XT_SANDBOX: "off" })).toEqual(["plain two", "base", "top"]);
});
