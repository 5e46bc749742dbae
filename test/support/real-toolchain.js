// For the checks of real toolchains.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** Runs a program with no variable but PATH and those given. It must succeed. Gives its standard output. */
export function succeed(program, args, { env, ...options } = {}) {
  const result = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    env: { PATH: process.env.PATH, ...env },
    ...options,
  });
  assert.equal(result.status, 0, `${program} ${args.join(" ")}\n${result.error ?? result.stdout + result.stderr}`);
  return result.stdout;
}

export function writeFiles(directory, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }
}

/** The variables that a toolchain's `environment-setup` leaves in a shell. */
export function setUpEnvironment(toolchain, env = {}) {
  const listing = succeed("sh", ["-ec", '. "$0/environment-setup"; env -0', toolchain], { env });
  return Object.fromEntries(listing.split("\0").flatMap((entry) => (entry ? [entry.split(/=(.*)/s, 2)] : [])));
}

/** Runs a program for a toolchain's target. Gives its standard output. */
export function runOnTarget({ toolchain, tuple }, program) {
  return succeed(join(toolchain, "bin", `${tuple}-xt-run`), [program]);
}

/** The prefix that holds a package of conda-forge, for programs that Debian lacks. It is installed on first use. */
export function condaPrefix(name) {
  const prefix = resolve("node_modules/.cache/conda", name);
  const create = ["create", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", name];
  const client = ["micromamba", "mamba", "conda"].find((program) => !spawnSync(program, ["--version"]).error);
  if (existsSync(join(prefix, "bin", name))) return prefix;
  assert.ok(client, `${name} comes from conda-forge. Install micromamba, mamba or conda.`);
  succeed(client, create, { env: process.env });
  return prefix;
}

/** C++ that needs the target's libstdc++ and unwinder, and prints "caught 3". */
export const CXX_PROGRAM = `#include <cstdio>
#include <stdexcept>
#include <vector>
void stop() {}
int main() {
  std::vector<int> numbers{4, 5, 6};
  stop();
  try { return numbers.at(3); } catch (const std::out_of_range&) { std::printf("caught %d\\n", int(numbers.size())); }
}
`;

export function replaceIn(path, old, text) {
  const before = readFileSync(path, "utf8");
  if (!before.includes(old)) throw new Error(`${path} no longer holds ${old}`);
  writeFileSync(path, before.replace(old, text));
}

/** Audits just the steps with some names, given in order, and none that they depend on. */
export function assertReproducible(xt, products, names) {
  const only = names.flatMap((name) => ["--only", name]);
  const { ok, steps } = JSON.parse(xt("audit", ...products, ...only, "--restart", "--json"));
  assert(ok);
  const identical = steps.filter(({ stored, rebuilt }) => stored && stored === rebuilt).map(({ name }) => name);
  assert.deepEqual([...new Set(identical)].sort(), names);
}
