import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { proveLinuxPrograms, workbench } from "./programs.js";
import { reportOf } from "./torture.js";

/** Outside a sandbox, qemu lets the loader see this machine's /etc. */
function assertLoaderIsQuiet(context, runner) {
  workbench(context).tool("gcc", "-o", "main", "hello.c", "-lm");
  const { stdout, stderr } = spawnSync(runner, ["main"], { cwd: context.directory, encoding: "utf8" });
  assert.deepEqual({ stdout, stderr }, { stdout: "ok\n", stderr: "" });
}

/** What every Linux sample that runs on this machine is put through besides its `check`. Returns the counts of `xt test`. */
export function proveSample(context, { config, verify }, reach) {
  if (!config.target.includes("-linux-") || config.host || reach !== "ran") return undefined;
  const runner = join(context.toolchain, "bin", `${context.tuple}-xt-run`);
  const options = { runWith: existsSync(runner) ? [runner] : [], env: { PATH: "/usr/bin:/bin" } };
  // `check` tries a static PIE on the CPUs that have one.
  if (!verify) proveLinuxPrograms(workbench(context, options), { staticPie: false });
  if (existsSync(runner)) assertLoaderIsQuiet(context, runner);
  const { passed, failed, skipped } = reportOf(context);
  console.log(`  ${passed} of GCC's tests passed, ${failed.length} failed, and ${skipped.length} were skipped`);
  for (const { test, stage } of failed) console.error(`  ${test} failed to ${stage}`);
  return { passed, failed: failed.length, skipped: skipped.length };
}
