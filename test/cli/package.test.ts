import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { copyOfCheckout, PACKING, packedTarball, run } from "../support/packed.js";
import { project, recipesConfig, temporaryDirectory } from "../support/project.js";

async function expectToBuild(work, xt) {
  work.configure(recipesConfig({ greeting: "echo hello > $out/text" }));
  await promisify(execFile)(xt, ["realize"], { cwd: work.directory, env: work.env });
  expect(work.read("xt-out/greeting/text")).toBe("hello\n");
}

test("installed globally from npm pack, xt builds a config that imports xt-toolchain", PACKING, async () => {
  const prefix = temporaryDirectory();
  await run(prefix, "npm", "install", "--global", "--prefer-offline", "--prefix", prefix, await packedTarball());
  await expectToBuild(project(), join(prefix, "bin/xt"));
});

test("installed from a git URL, xt builds a config, whose types an editor finds", { timeout: 900_000 }, async () => {
  const copy = copyOfCheckout();
  await run(
    copy,
    "sh",
    "-c",
    "git init -q && git add . && git -c user.name=t -c user.email=t@example.org commit -qm copy",
  );
  const work = project();
  work.write("package.json", '{ "type": "module" }');
  await run(work.directory, "npm", "install", "--prefer-offline", `git+file://${copy}`);
  await expectToBuild(work, work.path("node_modules/.bin/xt"));

  const typeCheck = () =>
    run(
      work.directory,
      resolve("node_modules/.bin/tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "--lib",
      "es2022",
      "toolchain.config.ts",
    );
  const example = readFileSync("toolchain.config.ts", "utf8");
  writeFileSync(work.path("toolchain.config.ts"), example.replace('"c++"]', '"cobol"]'));
  const { stdout } = await typeCheck().catch((error) => error);
  expect(stdout.trim().split("\n")).toEqual([expect.stringContaining(`'"cobol"' is not assignable`)]);
  expect(existsSync(work.path("node_modules/xt-toolchain/engine"))).toBe(false);
});
