import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describeBuilt } from "./rows.js";
import { proveSample } from "./sample.js";

async function runExtras(files, contextFor) {
  const failed = [];
  for (const file of files) {
    const extra = await import(`./extra/${file}`);
    if (extra.isSkipped) continue;
    try {
      await extra.verify(contextFor());
      console.log(`  ok ${file}`);
    } catch (error) {
      failed.push(file);
      console.error(`  ${file} failed: ${error.stack}`);
    }
  }
  if (failed.length > 0) throw new Error(`These failed: ${failed.join(", ")}.`);
}

/** Builds one entry of the list in `project`, moves it and runs what it compiles. Returns what its row says of that. */
export async function buildAndRun(name, entry, { project, bundle, changes }) {
  const { isSample, config, prepare, verify, withExtras } = entry;
  const xt = (...args) =>
    execFileSync(process.execPath, [join(bundle, "xt.js"), ...args], {
      cwd: project,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    });
  const toolchains = { [name]: { ...config, ...changes } };
  writeFileSync(join(project, "toolchain.config.json"), JSON.stringify({ toolchains }));
  prepare?.(project);
  xt("doctor", "--install");
  const { path, digest, check } = JSON.parse(xt("realize", "--json")).results[name];
  const checks = Number(/(\d+) checks passed/.exec(xt("log", `${name}:check`))?.[1]) || undefined;
  assert.doesNotMatch(xt("log", `${name}:isl`), /x86 cpuid/, "isl was built for this machine's CPU");
  const built = describeBuilt(path, project);

  const toolchain = join(project, "a moved toolchain");
  execFileSync("cp", ["-a", path, toolchain]);
  const context = { toolchain, digest, tuple: config.target, xt, name, bundle, project };
  const contextFor = () => ({ ...context, directory: mkdtempSync(join(project, "scratch-")) });
  await verify?.(contextFor());
  const tests = isSample ? proveSample(contextFor(), entry, check) : undefined;
  const audit = process.env.XT_TEST_AUDIT === "all" ? ["audit.js"] : [];
  const extras = process.env.XT_TEST_EXTRAS?.split(",").filter(Boolean) ?? readdirSync("test/toolchains/extra");
  await runExtras(withExtras ? extras : audit, contextFor);

  const isRepeatable = isSample && !changes && built.root === "pinned";
  return { reach: verify ? "ran" : check, ...built, changes, ...(isRepeatable && { digest }), checks, tests };
}
