import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { temporaryDirectory, XT } from "./project.js";

/** Packing builds everything, and a test may first wait for another file's packing. */
export const PACKING = { timeout: 600_000 };

const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV)/.test(name)),
);

/** Runs a program as if npm had not started the tests, and gives what it printed. */
export const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd, env })).stdout;

/** The files that a clone would have. */
export function copyOfCheckout() {
  const copy = temporaryDirectory();
  const ignored = /^(node_modules|dist|xt-out|\.git|toolchain\.lock)$/;
  for (const name of readdirSync("."))
    if (!ignored.test(name)) cpSync(name, join(copy, name), { recursive: true, verbatimSymlinks: true });
  return copy;
}

let tarball: string | undefined;

/** What `npm pack` gives. The first test of a run to ask makes it, beside the bundle that the run shares. */
export async function packedTarball() {
  if (tarball) return tarball;
  const [copy, shared] = [copyOfCheckout(), join(dirname(XT), "packed")];
  symlinkSync(resolve("node_modules"), join(copy, "node_modules"));
  mkdirSync(shared, { recursive: true });
  const path = join(shared, "xt-toolchain.tgz");
  await run(copy, "flock", shared, "sh", "-c", '[ -e "$0" ] || { npm pack && mv *.tgz "$0"; }', path);
  tarball = path;
  return path;
}

/** Installs the packed package in a project, as its user would. */
export async function installPacked(work) {
  work.write("package.json", '{ "type": "module" }');
  await run(work.directory, "npm", "install", "--prefer-offline", "--no-audit", await packedTarball());
}
