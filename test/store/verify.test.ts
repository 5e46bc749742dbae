import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Session } from "../../store/session.js";
import { Store } from "../../store/store.js";
import { project, recipesConfig } from "../support/project.js";

test("finds rot in a shared file, a missing file and damaged records, and repair has just those rebuilt", async () => {
  const p = project(
    recipesConfig({
      one: "echo shared > $out/first",
      two: "echo shared > $out/second",
      gutted: "touch $out/kept $out/lost",
      misfiled: "echo misfiled > $out/text",
      sound: "echo sound > $out/text",
    }),
  );
  const { results } = await p.realize();
  const store = Store.open(p.store);
  // The same size, mode and time as before: only hashing can tell.
  const rotten = join(results.one.path, "first");
  chmodSync(rotten, 0o644);
  writeFileSync(rotten, "sharex\n");
  chmodSync(rotten, 0o444);
  utimesSync(rotten, 1, 1);
  chmodSync(results.gutted.path, 0o755);
  rmSync(join(results.gutted.path, "lost"));
  const record = store.recordPath(store.latestKey("misfiled"));
  writeFileSync(record, readFileSync(record, "utf8").replace("echo misfiled", "echo misfilex"));
  writeFileSync(store.path("records", `${"0".repeat(64)}.json`), '{"key":');
  mkdirSync(store.path("locks", "collector"));

  const found = await p.run(["verify"]);
  expect(found.status).toBe(1);
  expect(found.stdout).toContain(`damaged object one at ${results.one.path}: changed: first`);
  expect(found.stdout).toContain(`damaged object two at ${results.two.path}: changed: second`);
  expect(found.stdout).toMatch(/damaged object gutted .*removed/);
  expect(found.stdout).toContain(": 7 damaged.");
  expect(found.stderr).toContain("xt verify --repair");
  expect((await p.json(["verify", "--repair"])).damaged.every(({ dropped }) => dropped)).toBe(true);

  const again = await p.realize();
  expect(again.built.sort()).toEqual(["gutted", "misfiled", "one", "two"]);
  expect(again.results).toEqual(results);
  expect(p.read("xt-out/two/second")).toBe("shared\n");
  expect(await p.json(["verify"])).toMatchObject({ ok: true, damaged: [] });

  const running = await Session.open(store);
  await running.pin(results.sound.digest);
  chmodSync(join(results.sound.path, "text"), 0o555);
  const refused = await p.run(["verify", "--repair"]);
  running.close();
  expect(refused.status).toBe(1);
  expect(refused.stderr).toContain("A running xt uses what is left");
  expect(readdirSync(results.sound.path)).toEqual(["text"]);
});
