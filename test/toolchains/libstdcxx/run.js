// Runs shards of libstdc++'s own suite on the sample x86_64-linux-gnu, and records what each gave.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { realizeIn } from "../steps.js";
import { listTests, precompileHeaders, runTests } from "./dejagnu.js";
import { suiteStep } from "./suite.js";

const SAMPLE = "x86_64-linux-gnu";
const SHARDS = Array.from({ length: 20 }, (_, index) => String(index + 1));

const program = new Command("npm run test:libstdcxx --")
  .argument("[shards...]", `from 1 to ${SHARDS.length} (default: all that have no result for this toolchain)`)
  .option("--results <path>", "the file of results", join(import.meta.dirname, "results.json"))
  .parse();
const file = program.opts().results;
const readResults = () => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {});
const unknown = program.args.find((shard) => !SHARDS.includes(shard));
if (unknown) program.error(`error: there is no shard ${unknown}. Give a number from 1 to ${SHARDS.length}.`);

function tally(rows) {
  const those = (pattern) => rows.filter((row) => pattern.test(row));
  return {
    passed: those(/^PASS/).length,
    expectedToFail: those(/^XFAIL/).length,
    unsupported: those(/^(UNSUPPORTED|UNTESTED)/).length,
    failed: those(/^(FAIL|XPASS|UNRESOLVED|ERROR)/),
  };
}

const project = mkdtempSync(join(tmpdir(), "xt-libstdcxx-"));
const { sample, suite } = realizeIn(project, {
  toolchains: { sample: { target: SAMPLE } },
  recipes: { suite: suiteStep() },
});
const library = join(suite.path, "libstdc++-v3");
const headers = precompileHeaders(join(sample.path, "bin", `${SAMPLE}-g++`), project);
const tests = listTests(library, project);

async function runShard(shard) {
  const directory = mkdtempSync(join(project, `shard-${shard}-`));
  const own = tests.filter((_, index) => SHARDS[index % SHARDS.length] === shard);
  const harnesses = ["conformance.exp", ...(shard === "1" ? ["abi.exp"] : [])];
  const result = tally(
    await runTests({ toolchain: sample.path, tuple: SAMPLE, library, headers, directory }, own, harnesses),
  );
  const results = { ...readResults(), [shard]: { digest: sample.digest, files: own.length, ...result } };
  writeFileSync(file, `${JSON.stringify(results, null, 2)}\n`);
  console.log([`shard ${shard}: ${result.passed} passed`, ...result.failed].join("\n  "));
  if (result.failed.length > 0) process.exitCode = 1;
}

const waiting =
  program.args.length > 0
    ? [...program.args]
    : SHARDS.filter((shard) => readResults()[shard]?.digest !== sample.digest);
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    while (waiting.length > 0) await runShard(waiting.shift());
  }),
);
if (process.exitCode) console.log(`The logs are in ${project}.`);
else rmSync(project, { recursive: true });
