import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../cli/program.js";
import { sha256 } from "../../store/digest.js";
import { expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";

test("every command that builds takes the remote options and --locked", () => {
  const flagsOf = (name) =>
    createProgram()
      .commands.find((it) => it.name() === name)
      .options.map(({ long }) => long);
  const building = "realize fetch graph env run install export populate shell audit attest".split(" ");
  for (const name of building)
    expect(flagsOf(name), name).toEqual(expect.arrayContaining(["--remote-cache", "--require-upload", "--locked"]));
});

test.each([["attest"], ["audit"], ["env", "a"], ["install", "a", "prefix"], ["export", "a"]])(
  "xt %s takes a step from the cache",
  async (...command) => {
    const config = recipesConfig({ a: "echo a > $out/f" });
    const cache = ["--remote-cache", `file://${temporaryDirectory()}`];
    await project(config).realize([...cache, "--require-upload"]);
    const { status, stderr } = await project(config).run([...command, ...cache]);
    expect(status, stderr).toBe(0);
    expect(stderr).toContain("downloading a");
    expect(stderr).not.toContain("built a");
  },
);

test("--json reports uploads, and --require-upload fails without one", async () => {
  const work = project(recipesConfig({ a: "echo a > $out/f" }));
  expect(await work.realize()).not.toHaveProperty("upload");
  const good = ["--remote-cache", "file://cache", "--require-upload"];
  expect((await work.realize(good)).upload).toMatchObject({ ok: true, uploaded: ["a"], failed: [] });
  expect((await work.realize(good)).upload).toMatchObject({ ok: true, uploaded: [], present: ["a"] });

  work.write("blocked", "");
  const bad = ["--remote-cache", "file://blocked/cache"];
  expect((await work.realize([...bad, "--upload"])).upload).toMatchObject({ ok: false, failed: ["a"] });
  for (const command of [["realize"], ["attest"], ["env", "a"]])
    expectRefusal(await work.run([...command, ...bad, "--require-upload"]), 1, "the cache did not take a");
  expectRefusal(await work.run(["realize", "--require-upload"]), 2, "needs a cache");
});

test("a lost step that comes out differently takes the steps after it along, so a result is of one piece", async () => {
  const config = recipesConfig({
    lib: "cat /proc/sys/kernel/random/uuid > $out/id",
    app: "(cat ${lib}/id; echo app) > $out/uses",
    image: "head -1 ${app}/uses | cmp - ${lib}/id; cp ${lib}/id $out",
  });
  const directory = temporaryDirectory();
  const cache = ["--remote-cache", `file://${directory}`];
  const first = project(config);
  await first.realize(["lib", "app", ...cache, "--upload"]);
  const blob = sha256(first.read("xt-out/lib/id"));
  rmSync(join(directory, "cas", blob.slice(0, 2), blob));

  const second = project(config);
  expect(await second.realize(cache)).toMatchObject({ built: ["lib", "app", "image"], cached: [] });
  expect(second.read("xt-out/app/uses")).toBe(`${second.read("xt-out/image/id")}app\n`);
  expect((await second.realize(cache)).built).toEqual([]);
});

test("--locked names a missing version in a plan too", async () => {
  const work = project('export default { toolchains: { t: { target: "avr" } } };');
  expectRefusal(await work.run(["plan", "--locked"]), 2, "versions: avr-libc", "sources: gcc@");
});

test("a relative cache may lie under a directory that does not exist yet", async () => {
  const work = project(recipesConfig({ a: ":" }));
  expect((await work.realize(["--remote-cache", "file://shared-builds/cache", "--upload"])).upload.ok).toBe(true);
});
