import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collectGarbage } from "../../store/gc.js";
import { Session } from "../../store/session.js";
import { Store } from "../../store/store.js";
import { expectRefusal, project, recipesConfig, temporaryDirectory, until } from "../support/project.js";

const MEGABYTE = 1 << 20;
const objectsIn = ({ removed }) => removed.filter(({ kind }) => kind === "object").map(({ name }) => name);

test("keeps linked results and their inputs, shows what sharing saves, and lets go when links are gone", async () => {
  const p = project(
    recipesConfig({
      base: `head -c ${MEGABYTE} /dev/zero > $out/zeros`,
      top: "cp ${base}/zeros $out/copy",
      old: `yes | head -c ${MEGABYTE} > $out/text`,
    }),
  );
  const { top, old } = (await p.realize(["top", "old"])).results;
  rmSync(p.path("xt-out/old"));
  writeFileSync(join(p.store, "tmp", "not-of-xt"), "");
  const usage = await p.json(["du"]);
  expect(usage.results).toMatchObject([{ link: p.path("xt-out/top"), digest: top.digest }]);
  expect(usage.savedBySharing).toBeGreaterThanOrEqual(MEGABYTE);
  expect(usage.parts.results).toBeGreaterThanOrEqual(MEGABYTE);
  expect(usage.parts.inputs).toBeLessThan(MEGABYTE / 10);

  const planned = await p.json(["gc", "--dry-run"]);
  expect(existsSync(old.path)).toBe(true);
  const done = await p.json(["gc"]);
  expect(done).toEqual({ ...planned, dryRun: false });
  expect(objectsIn(done).sort()).toEqual([expect.stringContaining("host tools"), "old"]);
  expect(readdirSync(join(p.store, "files"))).toHaveLength(1);
  expect(readdirSync(join(p.store, "roots"))).toHaveLength(1);
  expect(readdirSync(join(p.store, "tmp"))).toEqual(["not-of-xt"]);

  const inputs = await p.json(["gc", "--drop-inputs"]);
  expect(objectsIn(inputs)).toEqual(["base"]);
  expect(inputs.freedBytes).toBeLessThan(MEGABYTE / 10);
  expect((await p.realize(["top", "old"])).built).toEqual(["old"]);

  rmSync(p.directory, { recursive: true });
  expect((await p.run(["gc"], { cwd: "/" })).stdout).toMatch(/^Freed [\d.]+ MB, leaving \d+ kB\.$/m);
  for (const area of ["objects", "files", "roots", "logs", "locks"])
    expect(readdirSync(join(p.store, area))).toEqual([]);
  expectRefusal(await p.run(["gc", "--max-size", "big"], { cwd: "/" }), 2, "such as 20G");
});

test("limits take what was used longest ago, and never what is linked or pinned", async () => {
  const store = Store.open(temporaryDirectory());
  const link = join(temporaryDirectory(), "result");
  const hashes = {};
  const session = await Session.open(store);
  for (const name of ["linked", "pinned", "reused", "oldest", "newest"]) {
    const directory = session.scratch();
    writeFileSync(join(directory, "file"), Buffer.alloc(MEGABYTE, name));
    hashes[name] = (await session.add(directory)).output.hash;
  }
  store.addRoot(link, hashes.linked);
  session.close();
  const later = await Session.open(store);
  await later.pin(hashes.reused);
  later.close();
  mkdirSync(store.path("cache", "ccache"));
  const left = async (policy) => {
    await collectGarbage(store, policy);
    return Object.keys(hashes).filter((name) => store.hasObject(hashes[name]));
  };

  const running = await Session.open(store);
  await running.pin(hashes.pinned);
  expect(await left({ olderThan: 3600 })).toHaveLength(5);
  expect(await left({ maxSize: 4.5 * MEGABYTE })).toEqual(["linked", "pinned", "reused", "newest"]);
  expect(await left({ maxSize: 3.5 * MEGABYTE })).toEqual(["linked", "pinned", "reused"]);
  expect(await left({ maxSize: 0 })).toEqual(["linked", "pinned"]);
  running.close();
  expect(await left({ olderThan: 0 })).toEqual(["linked"]);
  expect(store.list("cache")).toEqual(["ccache"]);
  expect(await left({ maxSize: 0 })).toEqual(["linked"]);
  expect(store.list("cache")).toEqual([]);
});

test("spares a running build, and clears a killed one's directories, in the store and outside it", async () => {
  const outside = temporaryDirectory();
  // With no sandbox, a store under a space makes builds run elsewhere.
  const settings = { store: join(temporaryDirectory(), "a store"), env: { XT_SANDBOX: "off", TMPDIR: outside } };
  const p = project(
    recipesConfig({ base: "echo 1 > $out/n", slow: "cat ${base}/n; touch $TMPDIR/begun; sleep 600" }),
    settings,
  );
  const build = p.start(["realize", "slow"]);
  const workAreas = () => readdirSync(outside).filter((name) => name.startsWith("xt-build-"));
  await until(() => workAreas().some((name) => existsSync(join(outside, name, "tmp/begun"))));
  expect(await p.json(["gc"])).toMatchObject({ running: 1, removed: [] });

  build.child.kill("SIGKILL");
  await build.done;
  mkdirSync(join(outside, "precious"));
  expect(objectsIn(await p.json(["gc"]))).toEqual(["base"]);
  expect(workAreas()).toEqual([]);
  expect(existsSync(join(outside, "precious"))).toBe(true);
  for (const area of ["tmp", "locks"]) expect(readdirSync(join(p.store, area))).toEqual([]);
});
