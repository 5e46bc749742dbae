import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { removeTree } from "../../store/files.js";
import { memoPath, writeMemo } from "../../store/fingerprint.js";
import { Store } from "../../store/store.js";
import { frozenTimes } from "../support/coarse-times.js";
import { configText, project, recipesConfig, temporaryDirectory } from "../support/project.js";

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

test("a record that goes within one tick of the last answer is missed by no later run", async () => {
  const p = project(recipesConfig({ a: "echo a > $out/text" }));
  const env = frozenTimes(join(p.store, "records"));
  await p.realize([], { env });
  const store = Store.open(p.store);
  rmSync(store.recordPath(store.latestKey("a")));
  expect((await p.realize([], { env })).built).toEqual(["a"]);
});

test("two configs in one directory each keep an answer, which holds no part of a URL", async () => {
  const p = project();
  p.write("secret-token/file", "text");
  const source = { name: "file", url: `file://${p.path("secret-token/file")}`, sha256: sha256("text") };
  const older = memoPath(Store.open(p.store), "answers", JSON.stringify([p.directory, []]));
  writeMemo(older, source);
  const store = Store.open(p.store);
  for (const name of ["a", "b"]) {
    p.write(
      `${name}.config.ts`,
      recipesConfig({ [name]: `cp \${download(${JSON.stringify(source)})}/* $out/${name}` }),
    );
  }
  for (const name of ["a", "b", "a"]) await p.realize(["-c", `${name}.config.ts`]);
  const memos = readdirSync(dirname(older)).map((name) => readFileSync(join(dirname(older), name), "utf8"));
  expect(memos).toHaveLength(2);
  expect(memos.join()).not.toContain("secret-token");

  // Only a run that goes by its last answer would overlook these.
  for (const name of ["a", "b"]) writeFileSync(store.recordPath(store.latestKey(name)), "garbage");
  for (const name of ["b", "a"]) expect((await p.realize(["-c", `${name}.config.ts`])).built).toEqual([]);
});
