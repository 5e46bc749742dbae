import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseTuple } from "../../recipes/platform/tuple.js";
import { temporaryDirectory } from "./project.js";

/** What recipes know of an x86-64 machine that builds in its own root. */
export const SYSTEM_MACHINE = { tuple: parseTuple("x86_64-linux-gnu"), glibcVersion: () => "2.36" };

/** The same, of any x86-64 machine that builds a sample in the pinned root. */
export const PINNED_MACHINE = { ...SYSTEM_MACHINE, pinned: { glibc: "2.17", seed: "x86_64-2", hasClang: true } };

/** What `lower` needs, for a project with no lock. */
export const contextOn = (machine) => ({ machine: () => machine, lockedVersions: {} });

/** Variables that make xt see another machine: its CPU, and its glibc or else Alpine's musl. */
export function fakedMachine({ cpu = "x86_64", glibc = "2.36", isAlpine = false }) {
  const script = join(temporaryDirectory(), "machine.cjs");
  writeFileSync(
    script,
    `const [fs, os, processes] = ["fs", "os", "child_process"].map((name) => require(name));
const [{ existsSync }, { spawnSync }] = [fs, processes];
os.machine = () => "${cpu}";
fs.existsSync = (path) => (path === "/etc/alpine-release" ? ${isAlpine} : existsSync(path));
processes.spawnSync = (program, ...rest) =>
  program.endsWith("getconf") ? { stdout: "${isAlpine ? "" : `glibc ${glibc}`}" } : spawnSync(program, ...rest);`,
  );
  return { NODE_OPTIONS: `--require ${script}` };
}
