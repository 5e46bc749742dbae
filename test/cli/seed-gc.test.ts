import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { recipesConfig } from "../support/project.js";
import { hasSeed, pinnedConfig, SEED, SEEDING, seededProject } from "../support/seed.js";

const partNamed = (name) => SEED.parts.find((part) => part.name === name);
const has = (p, name) => fs.existsSync(join(p.store, "objects", partNamed(name).address));
const memosOf = (p) => fs.readdirSync(join(p.store, "cache/parts"));

function forget(p, ...areas) {
  for (const area of areas)
    for (const name of fs.readdirSync(join(p.store, area))) fs.rmSync(join(p.store, area, name));
}

test.skipIf(!hasSeed)("a result keeps the parts that its steps declare, and no others", SEEDING, async () => {
  const p = await seededProject(pinnedConfig({ a: ":", b: "m4 --version" }, { b: { tools: ["m4"] } }), {
    tools: ["m4"],
  });
  // The store is a copy, and the result that seeded it would keep its parts too.
  forget(p, "roots", "results");
  await p.realize();
  const memos = memosOf(p).length;
  fs.rmSync(p.path("xt-out/b"));
  const keptAs = Object.fromEntries((await p.json(["du"])).objects.map(({ name, keptAs }) => [name, keptAs]));
  expect(keptAs).toMatchObject({
    [`seed part gcc ${partNamed("gcc").version}`]: "input",
    [`seed part m4 ${partNamed("m4").version}`]: "unneeded",
  });
  const planned = await p.json(["gc", "--dry-run"]);
  expect(memosOf(p)).toHaveLength(memos);
  expect((await p.json(["gc"])).removed.map(({ path }) => path)).toEqual(planned.removed.map(({ path }) => path));
  expect([has(p, "gcc"), has(p, "m4"), memosOf(p).length]).toEqual([true, false, memos - 1]);

  // Without a note of its inputs, as for a copied project, the records tell.
  forget(p, "results");
  await p.json(["gc"]);
  expect([has(p, "gcc"), has(p, "sed")]).toEqual([true, true]);

  p.configure(recipesConfig({ a: ": > $out/f" }));
  await p.realize();
  await p.json(["gc"]);
  expect([has(p, "gcc"), has(p, "sed"), memosOf(p)]).toEqual([false, false, []]);
});

test.skipIf(!hasSeed)("verify names a damaged part, and a build unpacks it again after repair", SEEDING, async () => {
  const p = await seededProject(pinnedConfig({ a: ":" }));
  await p.realize();
  const sed = join(p.store, "objects", partNamed("sed").address, "seed/bin/sed");
  fs.chmodSync(sed, 0o755);
  fs.appendFileSync(sed, "damage");
  expect((await p.run(["verify", "--repair"])).stdout).toContain("dropped object seed part sed");
  p.configure(pinnedConfig({ a: "echo a | sed s/a/b/ > $out/f" }));
  await p.realize(["--offline"]);
  expect(p.read("xt-out/a/f")).toBe("b\n");
  await p.json(["gc", "--drop-inputs"]);
  expect([has(p, "sed"), memosOf(p)]).toEqual([false, []]);
});
