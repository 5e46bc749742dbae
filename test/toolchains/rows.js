// The record of what has been built, which `xt samples`, `xt plan` and the manual's table read.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MANUAL } from "./table.js";

export const ROWS_FILE = "project/built/rows.json";

export const readRows = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {});

/**
 * It reads the file anew, since another run may have added to it. A run that stopped, perhaps only because it was
 * interrupted, does not replace a row that passed: that row is still true of its own commit.
 */
export function saveRow(file, name, row) {
  const before = readRows(file);
  if (row.reach === "failed" && hasPassed(before[name])) return;
  const rows = Object.entries({ ...before, [name]: row }).sort(([a], [b]) => (a < b ? -1 : 1));
  writeFileSync(file, `${JSON.stringify(Object.fromEntries(rows), null, 2)}\n`);
}

export const hasPassed = (row) => row !== undefined && row.reach !== "failed" && !row.tests?.failed;

/** The commit that is checked out, or nothing if files have changed since. */
export function cleanCommit() {
  const git = (...args) => execFileSync("git", args, { encoding: "utf8", stdio: "pipe" }).trim();
  if (!existsSync(".git") || git("status", "--porcelain", "--", ".", `:!${ROWS_FILE}`, `:!${MANUAL}`)) return undefined;
  return git("rev-parse", "--short=7", "HEAD");
}

/** What a toolchain says of itself. The lock knows which archive each source came from. */
export function describeBuilt(toolchain, project) {
  const read = (...path) => readFileSync(join(...path), "utf8");
  const { host, target, libc } = JSON.parse(read(toolchain, "share/xt/config.json"));
  const lock = JSON.parse(read(project, "toolchain.lock"));
  const locked = Object.values(lock.sources);
  const components = JSON.parse(read(toolchain, "share/xt/components.json"));
  const sources = read(toolchain, "share/xt/sources.tsv")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"))
    .filter(([name, version]) => name in components && !/^patch:/.test(version))
    .map(([name, version, sha256]) => [
      name,
      { version, origin: locked.find((source) => source.sha256 === sha256)?.origin ?? "custom" },
    ]);
  const root = lock.root ? "pinned" : "system";
  return { root, host, target, libcs: [libc].flat(), sources: Object.fromEntries(sources) };
}
