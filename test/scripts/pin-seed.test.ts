import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addSeed } from "../../scripts/seed/catalog.js";
import { temporaryDirectory } from "../support/project.js";

const CATALOG = "recipes/platform/seeds";

const contentsOf = (directory) =>
  Object.fromEntries(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), "utf8")]));

function pin(bin, ...args) {
  return spawnSync(process.execPath, ["scripts/pin-seed.js", ...args], { env: { PATH: bin }, encoding: "utf8" });
}

test("pin-seed says what it needs when it has no client, or no known CPU", () => {
  const bin = temporaryDirectory();
  expect(pin(bin, "x86_64")).toMatchObject({ status: 1, stderr: expect.stringContaining("micromamba, mamba, conda") });
  expect(pin(bin, "vax")).toMatchObject({ status: 1, stderr: expect.stringContaining("Usage:") });
});

test("pin-seed asks the client for conda-forge alone, and keeps the catalog when a package cannot be had", () => {
  const [bin, before] = [temporaryDirectory(), contentsOf(CATALOG)];
  const client = '#!/bin/sh\necho "glibc $CONDA_OVERRIDE_GLIBC $*"\n[ "$1" = --version ]\n';
  writeFileSync(join(bin, "conda"), client, { mode: 0o755 });
  const { status, stdout, stderr } = pin(bin, "x86_64");
  expect(stdout).toMatch(/^glibc 2\.17 create .*--download-only --override-channels -c conda-forge .* make=4\.3 /);
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining("nothing was pinned") });
  expect(contentsOf(CATALOG)).toEqual(before);
});

test("a new seed comes after its CPU's last one, and replaces none", () => {
  const catalog = temporaryDirectory();
  const released = { "x86_64-1.json": "one", "x86_64-9.json": "nine" };
  for (const [name, text] of Object.entries(released)) writeFileSync(join(catalog, name), text);
  for (const cpu of ["x86_64", "aarch64", "x86_64"]) addSeed(catalog, cpu, {});
  const added = { "x86_64-10.json": "{}\n", "x86_64-11.json": "{}\n", "aarch64-1.json": "{}\n" };
  expect(contentsOf(catalog)).toEqual({ ...released, ...added });
});
