// Builds real toolchains, moves each, runs what it compiles, and records how far it got.
// It uses your own store, so an interrupted run resumes and an unchanged toolchain is not built again.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { buildAndRun } from "./build.js";
import { LIST } from "./list.js";
import { cleanCommit, hasPassed, ROWS_FILE, readRows, saveRow } from "./rows.js";
import { writeManual } from "./table.js";

const program = new Command("npm run test:toolchains --")
  .argument("[names...]", "samples and cases (default: all that have not passed yet)")
  .option("--quick", "build samples with less optimisation or fewer multilibs, and record no digest")
  .option("--rows <path>", "the file of results", ROWS_FILE)
  .option("--dry-run", "print what would be built")
  .option("--table", "only write the manual's tables anew")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
const options = program.opts();

const unknown = program.args.filter((name) => !Object.hasOwn(LIST, name));
if (unknown.length > 0)
  program.error(`error: nothing is named ${unknown.join(" or ")}. The names are: ${Object.keys(LIST).join(", ")}.`);

const remove = (path) => execFileSync("sh", ["-c", 'chmod -R u+w "$0"; rm -rf "$0"', path]);

/** A bundle of its own, so that editing xt does not disturb a build that takes hours. */
function makeBundle() {
  mkdirSync("node_modules/.cache", { recursive: true });
  const bundle = mkdtempSync(resolve("node_modules/.cache/xt-"));
  writeFileSync(join(bundle, "package.json"), '{ "type": "module" }');
  execFileSync(process.execPath, ["scripts/bundle.js", bundle], { stdio: "inherit" });
  return bundle;
}

async function attempt(name, bundle) {
  const entry = LIST[name];
  const changes = options.quick && entry.isSample ? (entry.quicker ?? { hostCflags: ["-O1"] }) : undefined;
  const project = mkdtempSync(join(tmpdir(), "xt-toolchain-"));
  console.log(name);
  try {
    const row = await buildAndRun(name, entry, { project, bundle, changes });
    remove(project);
    return row;
  } catch (error) {
    console.error(`${name} failed, and its files are kept in ${project}:\n${error.stack}`);
    const root = process.env.XT_ROOT ?? "pinned";
    return { reach: "failed", root, host: "", target: entry.config.target, libcs: [], sources: {}, changes };
  }
}

async function buildAll(names) {
  const [commit, bundle] = [cleanCommit(), makeBundle()];
  if (!commit) console.error("note: some changes are not committed, so no result will be recorded.");
  let failures = 0;
  for (const name of names) {
    const row = await attempt(name, bundle);
    if (!hasPassed(row)) failures++;
    if (!commit) continue;
    saveRow(options.rows, name, { commit, ...row });
    if (options.rows === ROWS_FILE) writeManual(LIST, readRows(ROWS_FILE));
  }
  remove(bundle);
  console.log(`${names.length - failures} passed, ${failures} failed`);
  process.exitCode = failures > 0 ? 1 : 0;
}

const rows = readRows(options.rows);
const names = program.args.length > 0 ? program.args : Object.keys(LIST).filter((name) => !hasPassed(rows[name]));
if (options.table) writeManual(LIST, rows);
else if (options.dryRun) for (const name of names) console.log(name);
else await buildAll(names);
