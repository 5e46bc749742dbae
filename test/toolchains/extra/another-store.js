// A whole second build, from nothing, so only with `XT_TEST_AUDIT=all`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, statSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { proveLinuxPrograms, underQemu, workbench } from "../programs.js";

export const isSkipped = process.env.XT_TEST_AUDIT !== "all";

const NOBODY = 65534;

export async function verify({ digest, tuple, directory, name, bundle, project }) {
  assert.equal(process.getuid(), 0, "building as another user needs root");
  // Outside the test's own directories, which only their owner can enter.
  const home = mkdtempSync(join(tmpdir(), "xt-another-user-"));
  cpSync(bundle, join(home, "xt"), { recursive: true });
  for (const file of ["toolchain.config.json", "toolchain.lock"]) cpSync(join(project, file), join(home, file));
  execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);

  const jobs = availableParallelism() + 2;
  const output = execFileSync(process.execPath, ["xt/xt.js", "realize", "--json", "-j", String(jobs)], {
    cwd: home,
    uid: NOBODY,
    gid: NOBODY,
    env: { ...process.env, HOME: home, XT_STORE: join(home, "another store") },
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  const { results, built } = JSON.parse(output);
  assert(built.includes("gcc"), "the compiler came from a cache");
  assert.equal(statSync(results[name].path).uid, NOBODY);
  assert.equal(results[name].digest, digest, `the other build is kept in ${home}`);
  console.log(`  ok user ${NOBODY}, in an empty store and with -j ${jobs}, also gets ${digest}`);

  const context = { toolchain: results[name].path, tuple, directory };
  proveLinuxPrograms(workbench(context, { runWith: underQemu(tuple.split("-")[0], context) }));
  execFileSync("rm", ["-rf", home]);
}
