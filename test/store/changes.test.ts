import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, project, recipesConfig } from "../support/project.js";

const BASE = "mkdir $out/sub; echo right > $out/sub/text; ln -s sub $out/link";
const LOOK = "cd ${base}; find . -printf '%p %m %T@\\n' | sort > $out/seen; cat sub/text >> $out/seen";
const SEEN = [". 555", "./link 777", "./sub 555", "./sub/text 444"].map((entry) => `${entry} 1.0000000000\n`).join("");

test.each([
  ["write bits and times", "chmod -R u+w .; touch -h . * sub/*", false],
  ["an execute bit", "chmod +x sub/text", true],
  [
    "a file, under its old time",
    "chmod u+w sub/text; echo wrong > sub/text; chmod u-w sub/text; touch -d @1 sub/text",
    true,
  ],
  ["the names", "chmod u+w sub; touch sub/more; chmod u-w sub; touch -d @1 sub", true],
])("a change to a stored input (%s) reaches no later build", async (_, change, isRebuilt) => {
  const p = project(recipesConfig({ base: BASE, look: LOOK }));
  await p.realize(["base"]);
  execFileSync("sh", ["-ec", change], { cwd: p.path("xt-out/base") });
  const { built } = await p.realize(["look"]);
  expect(p.read("xt-out/look/seen")).toBe(`${SEEN}right\n`);
  expect(built.includes("base")).toBe(isRebuilt);
  expect((await p.json(["verify"])).ok).toBe(true);
});

test("a store copied without times, hard links or seals builds the same, and builds nothing twice", async () => {
  const p = project(recipesConfig({ base: BASE, look: LOOK }));
  await p.realize(["base"]);
  const copy = `${p.store}-copy`;
  execFileSync("cp", ["-r", p.store, copy]);
  fs.rmSync(join(copy, "seals"), { recursive: true, force: true });
  expect((await p.realize(["look"], { env: { XT_STORE: copy } })).built).toEqual(["look"]);
  expect(p.read("xt-out/look/seen")).toBe(`${SEEN}right\n`);
});

test("a new output does not share a file that was changed", async () => {
  const p = project(recipesConfig({ first: "echo same > $out/a", second: "echo same > $out/b" }));
  await p.realize(["first"]);
  fs.chmodSync(p.path("xt-out/first/a"), 0o644);
  p.write("xt-out/first/a", "sham\n");
  fs.chmodSync(p.path("xt-out/first/a"), 0o444);
  fs.utimesSync(p.path("xt-out/first/a"), 1, 1);
  await p.realize(["second"]);
  expect(p.read("xt-out/second/b")).toBe("same\n");
});

test("a path past the limit is refused, and verify goes on past an object that has one", async () => {
  const descend = "for _ in $(seq 21); do n=$(printf %0200d 0); mkdir $n; cd $n; done";
  const p = project(recipesConfig({ deep: `cd $out; ${descend}`, flat: "touch $out/f", other: "touch $out/g" }));
  expectRefusal(await p.run(["realize", "deep"]), 1, "3072 bytes");
  await p.realize(["flat", "other"]);
  execFileSync("bash", ["-ec", `chmod u+w .; ${descend}`], { cwd: p.path("xt-out/flat") });
  const { damaged } = await p.json(["verify", "--repair"]);
  expect(damaged).toMatchObject([{ name: "flat", problem: expect.stringContaining("too long"), dropped: true }]);
  expectRefusal(
    await p.run(["realize"], { env: { XT_STORE: join(p.store, ...Array(3).fill("s".repeat(200))) } }),
    2,
    "512",
  );
});
