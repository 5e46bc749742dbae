import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryDirectory } from "../support/project.js";

const CATALOG = "recipes/platform/seeds/x86_64.json";

function pin(bin, ...args) {
  return spawnSync(process.execPath, ["scripts/pin-seed.js", ...args], { env: { PATH: bin }, encoding: "utf8" });
}

test("pin-seed says what it needs when it has no client, or no known CPU", () => {
  const bin = temporaryDirectory();
  expect(pin(bin, "x86_64")).toMatchObject({ status: 1, stderr: expect.stringContaining("micromamba, mamba, conda") });
  expect(pin(bin, "vax")).toMatchObject({ status: 1, stderr: expect.stringContaining("Usage:") });
});

test("pin-seed asks the client for conda-forge alone, and keeps the catalog when a package cannot be had", () => {
  const [bin, before] = [temporaryDirectory(), readFileSync(CATALOG, "utf8")];
  const client = '#!/bin/sh\necho "glibc $CONDA_OVERRIDE_GLIBC $*"\n[ "$1" = --version ]\n';
  writeFileSync(join(bin, "conda"), client, { mode: 0o755 });
  const { status, stdout, stderr } = pin(bin, "x86_64");
  expect(stdout).toMatch(/^glibc 2\.17 create .*--download-only --override-channels -c conda-forge .* make=4\.3 /);
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining("nothing was pinned") });
  expect(readFileSync(CATALOG, "utf8")).toBe(before);
});
