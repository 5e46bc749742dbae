import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { configText, project, recipesConfig, temporaryDirectory } from "../support/project.js";

/** Two products, whose steps are both named "lib". */
const twins = (a, b) =>
  configText(
    `{ recipes: { a: lib(sh\`${a}\`), b: lib(sh\`${b}\`) } }`,
    'const lib = (script) => derivation({ name: "lib", script });',
  );

async function fail(work, ...names) {
  const { status, stderr } = await work.run(["realize", ...names]);
  expect(status, stderr).toBe(1);
  return /Build directory, kept: (.*)/.exec(stderr)[1];
}

const who = (directory) => readFileSync(join(directory, "who"), "utf8").trim();

test("steps with one name keep a directory each, in one project or two, and gc knows them all", async () => {
  const work = project(twins("echo a > who; false", "echo b > who; false"));
  const other = project(twins("echo c > who; false", ":"), { store: work.store });
  const kept = [await fail(work, "a"), await fail(work, "b"), await fail(other, "a")];
  await other.realize(["b"]);
  expect(kept.map(who)).toEqual(["a", "b", "c"]);
  expect((await work.run(["shell", "a", "--", "cat", "who"])).stdout).toBe("a\n");
  await work.json(["gc"]);
  expect(readdirSync(join(work.store, "failed"))).toEqual([]);
});

test("a step's next failure replaces its directory, and its success clears it", async () => {
  const work = project(recipesConfig({ a: "cp ${local('who')}/who .; grep -q mended who" }));
  work.write("who", "first");
  await fail(work);
  work.write("who", "second");
  expect(who(await fail(work))).toBe("second");
  expect(readdirSync(join(work.store, "failed"))).toHaveLength(1);
  work.write("who", "mended");
  await work.realize();
  expect(readdirSync(join(work.store, "failed"))).toEqual([]);
});

test("a shell finds the failed directory of a step that has been edited, or that an earlier release kept", async () => {
  const work = project(recipesConfig({ a: "echo first > who; false", old: ":" }));
  await fail(work, "a");
  work.configure(recipesConfig({ a: "echo edited > who; false", old: ":" }));
  expect((await work.run(["shell", "a", "--", "cat", "who"])).stdout).toBe("first\n");

  const old = join(work.store, "failed", `old-${sha256("old").slice(0, 8)}`);
  mkdirSync(join(old, "build"), { recursive: true });
  writeFileSync(join(old, "build/who"), "released\n");
  expect((await work.run(["shell", "old", "--", "cat", "who"])).stdout).toBe("released\n");
  await work.realize(["old"]);
  expect(existsSync(old)).toBe(false);
});

test("clearing a kept directory deletes nothing that is mounted in it", async ({ skip }) => {
  const host = ["bwrap", "--dev-bind", "/", "/"];
  if (spawnSync(host[0], [...host.slice(1), "true"]).status !== 0) skip();
  const work = project(recipesConfig({ a: "mkdir mounted; grep -q mended ${local('state')}/state" }));
  work.write("state", "broken");
  const kept = await fail(work);
  const precious = temporaryDirectory();
  writeFileSync(join(precious, "who"), "mine");
  work.write("state", "mended");
  await work.realize([], { launcher: [...host, "--bind", precious, join(kept, "mounted")] });
  expect(who(precious)).toBe("mine");
  expect(existsSync(dirname(kept))).toBe(true);
});

test("an edited step finds and clears its own directory, and not that of its twin or of a copy of the project", async () => {
  const config = twins("echo a > who; false", "echo b > who; false");
  const work = project(config);
  const copy = project(config, { store: work.store });
  const [a, b, copied] = [await fail(work, "a"), await fail(work, "b"), await fail(copy, "a")];
  work.configure(twins(": mended", "echo edited > who; false"));
  expect((await work.run(["shell", "a", "--", "cat", "who"])).stdout).toBe("a\n");
  await work.realize(["a"]);
  expect([a, b, copied].map(existsSync)).toEqual([false, true, true]);
});
