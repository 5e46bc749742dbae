// For the checks in test/toolchains/extra.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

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
