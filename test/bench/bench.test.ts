import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryDirectory, XT } from "../support/project.js";
import { report } from "./report.js";

test("the benchmark keeps each row, and measures again only those asked for", () => {
  const directory = temporaryDirectory();
  const bench = (...args) => {
    const options = ["--directory", directory, "--xt", XT, "--sizes", "2", "--repeats", "1", "-j", "1"];
    return spawnSync(process.execPath, ["test/bench/run.js", ...options, ...args], { encoding: "utf8" });
  };
  const rows = () => JSON.parse(readFileSync(join(directory, "results-j1.json"), "utf8"));
  expect(bench("graph").stderr).toBe("measuring xt: graph of 2, cold\nmeasuring xt: graph of 2, no-op\n");
  const first = rows();
  expect(readFileSync(join(directory, "graph-2-xt/bench.log"), "utf8")).toContain("Built 2 steps");

  const again = bench("graph", "--again", "no-op");
  expect(again.stderr).toBe("measuring xt: graph of 2, no-op\n");
  expect(again.stdout).toContain("xt: graph of 2, no-op / node -e 0");
  expect(rows()["xt: graph of 2, cold"]).toEqual(first["xt: graph of 2, cold"]);
  expect(bench("bumps")).toMatchObject({ status: 1, stderr: expect.stringContaining("Run the part named cold") });
});

test("the report holds ratios against their goals, and leaves out what was not measured", () => {
  const text = report({ "xt: cold": { wall: 100, disk: 2e9 }, "crosstool-NG: cold": { wall: 350, disk: 4e9 } });
  expect(text).toMatch(/crosstool-NG \/ xt, cold +\| 3\.50 +\| at least 3 +\| met/);
  expect(text).toMatch(/peak disk +\| 0\.50 +\| at most 0\.33 +\| missed/);
  expect(text).not.toMatch(/musl-cross-make|NaN/);
});
