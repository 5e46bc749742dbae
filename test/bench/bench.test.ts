import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryDirectory, XT } from "../support/project.js";
import { compileRow, GUIDED, PEERS, WORKLOADS } from "./compile-speed.js";
import { report } from "./report.js";
import { timeInTurns } from "./turns.js";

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
  expect(text).toMatch(/crosstool-NG \/ xt, cold +\| 3\.50 +\| at least 3\.2 +\| met/);
  expect(text).toMatch(/peak disk +\| 0\.50 +\| at most 0\.33 +\| missed/);
  expect(text).not.toMatch(/musl-cross-make|NaN/);
});

test("a compiler's speed is against whichever peer is faster on that workload", () => {
  const rows = Object.keys(WORKLOADS).flatMap((workload, index) =>
    Object.entries({ xt: index === 0 ? 5 : 4, [GUIDED]: 2, [PEERS[index % 2]]: 4, [PEERS[1 - (index % 2)]]: 9 }).map(
      ([builder, wall]) => [compileRow(builder, workload), { wall }],
    ),
  );
  const text = report(Object.fromEntries(rows));
  expect(text).toMatch(/xt: speed on a large C file \/ the faster peer +\| 0\.80 +\| at least 0\.97 +\| missed/);
  expect(text).toMatch(/xt: speed on C\+\+ templates \/ the faster peer +\| 1\.00 +\| at least 0\.97 +\| met/);
  expect(text).toMatch(/mean speed \/ the faster peer +\| 2\.00 /);
  expect(text).not.toMatch(/earlier/);
});

test("commands that take turns never run at once, even in sessions of their own", async () => {
  const [first, second] = [temporaryDirectory(), temporaryDirectory()];
  // The first waits for the second, which tells whether the first's grandchild is stopped.
  const waiter = `echo $$ > pid; until [ -e ${second}/state ]; do sleep 0.01; done`;
  const watcher = `until [ -s ${first}/pid ]; do sleep 0.01; done
    until grep -q '^State:.T' /proc/$(cat ${first}/pid)/status; do sleep 0.01; done; echo stopped > state`;
  const entries = [
    { command: ["setsid", "--wait", "sh", "-c", waiter], cwd: first },
    { command: ["timeout", "20", "sh", "-c", watcher], cwd: second },
  ];
  expect(await timeInTurns(entries, 50)).toEqual([expect.any(Number), expect.any(Number)]);
  expect(readFileSync(join(second, "state"), "utf8")).toBe("stopped\n");
  await expect(timeInTurns([{ command: ["false"], cwd: first }], 50)).rejects.toThrow("false ended with status 1");
});
