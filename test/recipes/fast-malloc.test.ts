import { execFileSync } from "node:child_process";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { temporaryDirectory } from "../support/project.js";

function churn(seed, limit = "unlimited") {
  const program = join(temporaryDirectory(), "churn");
  const sources = ["recipes/std/fast-malloc.c", "test/recipes/fast-malloc-churn.c"].map((path) => resolve(path));
  execFileSync("gcc", ["-O2", "-fno-builtin", "-pthread", ...sources, "-ldl", "-o", program]);
  return execFileSync("sh", ["-c", `ulimit -v ${limit}; exec "$0" ${seed}`, program], { encoding: "utf8" });
}

test.each([1, 2, 3])("blocks are aligned, apart and whole, whichever thread frees them: seed %i", (seed) => {
  expect(churn(seed)).toBe("a block of 16 bytes holds 16\n");
});

test("under a limit on addresses, glibc serves every block", () => {
  expect(churn(1, 1_000_000)).toBe("a block of 16 bytes holds 24\n");
});
