// Measures xt beside its peers. docs/dev/benchmarks.md gives the method.
import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError } from "commander";
import { compileSpeed } from "./compile-speed.js";
import { graph } from "./graph.js";
import { packageEdit } from "./package-edit.js";
import { crosstoolNg, muslCrossMake } from "./peers.js";
import { report } from "./report.js";
import { Results } from "./results.js";
import { staticCache } from "./static-cache.js";
import { bumps, cold, coldInTurns, noOp, profileGuided, secondLibc } from "./toolchain.js";

const PARTS = {
  cold,
  "cold-in-turns": coldInTurns,
  bumps,
  "second-libc": secondLibc,
  "profile-guided": profileGuided,
  "no-op": noOp,
  "static-cache": staticCache,
  "package-edit": packageEdit,
  graph,
  "crosstool-ng": crosstoolNg,
  "musl-cross-make": muslCrossMake,
  "compile-speed": compileSpeed,
  report: () => {},
};
/** The options that a part cannot run without. */
const NEEDS = {
  "cold-in-turns": ["earlier-xt"],
  "crosstool-ng": ["crosstool-ng", "zlib"],
  "musl-cross-make": ["musl-cross-make"],
};

function existing(path) {
  if (!existsSync(path)) throw new InvalidArgumentError("There is no such file or directory.");
  return resolve(path);
}

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number above zero.");
  return Number(text);
}

const program = new Command("npm run bench --")
  .argument("[parts...]", `of ${Object.keys(PARTS).join(", ")} (default: all that the options allow)`)
  .option("--directory <path>", "where builds and results are kept", "/var/tmp/xt-bench")
  .option("-j, --jobs <count>", "jobs for every contestant", positive, availableParallelism())
  .option("--again <text>", "measure again the rows whose names hold this text")
  .option("--crosstool-ng <path>", "an installed ct-ng", existing)
  .option("--zlib <path>", "a zlib tarball, which crosstool-NG builds", existing)
  .option("--musl-cross-make <path>", "a checkout of musl-cross-make", existing)
  .option("--earlier <path>", "the same toolchain from an earlier xt, for compile-speed", existing)
  .option("--earlier-xt <path>", "an earlier bundled xt, for cold-in-turns", existing)
  .option("--nix <path>", "an installed nix-build", existing)
  .option("--ninja <path>", "an installed ninja", existing)
  .option("--xt <path>", "the bundled xt", existing, fileURLToPath(new URL("../../dist/xt.cjs", import.meta.url)))
  .option("--project <path>", "a project that is built in $XT_STORE, in place of the cold build", existing)
  .option("--sizes <list>", "of the synthetic graph", (text) => text.split(",").map(positive), [1000, 10_000])
  .option("--repeats <count>", "runs of each no-op", positive, 21)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();

const options = program.opts();
const settings = {
  ...options,
  "crosstool-ng": options.crosstoolNg,
  "musl-cross-make": options.muslCrossMake,
  "earlier-xt": options.earlierXt,
  xt: [process.execPath, options.xt],
  jobs: String(options.jobs),
};
const missing = (part) => (NEEDS[part] ?? []).filter((option) => !settings[option]).map((option) => `--${option}`);
const parts =
  program.args.length > 0 ? program.args : Object.keys(PARTS).filter((part) => !NEEDS[part] || settings[part]);
for (const part of parts) {
  if (!Object.hasOwn(PARTS, part))
    program.error(`error: no part is named ${part}. Parts: ${Object.keys(PARTS).join(", ")}.`);
  if (missing(part).length > 0) program.error(`error: ${part} needs ${missing(part).join(" and ")}.`);
}
if (!existsSync(options.xt)) program.error("error: xt is not bundled yet. Run `npm run build`.");
if (!existsSync("/usr/bin/time")) program.error("error: the benchmark needs GNU time. Install the package named time.");

try {
  mkdirSync(options.directory, { recursive: true });
  settings.directory = realpathSync(options.directory);
  const results = new Results(join(settings.directory, `results-j${options.jobs}.json`), options.again);
  for (const part of parts) await PARTS[part](settings, results);
  const machine = `${cpus().length} x ${cpus()[0]?.model}, ${(totalmem() / 1e9).toFixed(0)} GB`;
  console.log(`${machine}, Node ${process.version}, -j ${options.jobs}\n\n${report(results.rows)}`);
} catch (error) {
  console.error(`error: ${error.message}\nFinished rows are kept: run the command again to go on.`);
  process.exitCode = 1;
}
