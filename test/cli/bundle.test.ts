import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { temporaryDirectory, XT } from "../support/project.js";

test.each([
  ["the Node that bundled it accepts its compiled form", [], false],
  ["it still runs where V8 rejects that form", ["--no-opt"], true],
])("%s", (_, flags, isRejected) => {
  const program = `const { writeSync } = require("node:fs");
    writeSync(1, require(${JSON.stringify(XT)}).script.cachedDataRejected + "\\n")`;
  const options = { cwd: temporaryDirectory(), encoding: "utf8", input: program };
  const output = execFileSync(process.execPath, [...flags, "-", "--version"], options);
  expect(output.trim().split("\n").sort()).toEqual([expect.stringMatching(/^\d+\.\d+\.\d+$/), String(isRejected)]);
});
