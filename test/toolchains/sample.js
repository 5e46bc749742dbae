import { existsSync } from "node:fs";
import { join } from "node:path";
import { proveLinuxPrograms, workbench } from "./programs.js";
import { reportOf } from "./torture.js";

/** What every Linux sample that runs on this machine is put through besides its `check`. Returns the counts of `xt test`. */
export function proveSample(context, { config, verify }, reach) {
  if (!config.target.includes("-linux-") || config.host || reach !== "ran") return undefined;
  const runner = join(context.toolchain, "bin", `${context.tuple}-xt-run`);
  const options = { runWith: existsSync(runner) ? [runner] : [], env: { PATH: "/usr/bin:/bin" } };
  // `check` tries a static PIE on the CPUs that have one.
  if (!verify) proveLinuxPrograms(workbench(context, options), { staticPie: false });
  const { passed, failed, skipped } = reportOf(context);
  console.log(`  ${passed} of GCC's tests passed, ${failed.length} failed, and ${skipped.length} were skipped`);
  for (const { test, stage } of failed) console.error(`  ${test} failed to ${stage}`);
  return { passed, failed: failed.length, skipped: skipped.length };
}
