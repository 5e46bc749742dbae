import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SAMPLES } from "../../recipes/toolchain/samples.js";
import { project } from "../support/project.js";
import { LIST } from "./list.js";
import { ROWS_FILE, readRows, saveRow } from "./rows.js";
import { MANUAL, manualWith } from "./table.js";

const run = (...args) => spawnSync(process.execPath, ["test/toolchains/run.js", ...args], { encoding: "utf8" });

test("the list has every sample unchanged, and the manual's tables are made from its rows", () => {
  for (const { name, toolchain } of SAMPLES) expect(LIST[name].config, name).toEqual(toolchain);
  for (const [name, { summary, config }] of Object.entries(LIST)) expect(summary && config, name).toBeTruthy();
  const rows = readRows(ROWS_FILE);
  expect(Object.keys(LIST)).toEqual(expect.arrayContaining(Object.keys(rows)));
  expect(readFileSync(MANUAL, "utf8"), "Run `node test/toolchains/run.js --table`.").toBe(manualWith(LIST, rows));
});

test("a run goes on with what has not passed, and builds again what is named", () => {
  const file = join(project().directory, "rows.json");
  saveRow(file, "avr", { reach: "ran" });
  saveRow(file, "avr", { reach: "failed" });
  saveRow(file, "msp430-elf", { reach: "linked" });
  saveRow(file, "cortex-m0", { reach: "failed" });
  saveRow(file, "s390x-linux-gnu", { reach: "ran", tests: { passed: 9, failed: 1 } });
  const toBuild = (...names) =>
    run("--dry-run", "--rows", file, ...names)
      .stdout.trim()
      .split("\n");
  expect(toBuild()).toEqual(Object.keys(LIST).filter((name) => name !== "avr" && name !== "msp430-elf"));
  expect(toBuild("avr")).toEqual(["avr"]);
  expect(run("avrr")).toMatchObject({ status: 2, stderr: expect.stringContaining("nothing is named avrr") });
});
