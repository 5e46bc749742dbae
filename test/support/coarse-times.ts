import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryDirectory } from "./project.js";

const NFS = 0x6969;

/**
 * Variables that make xt see a file system whose clock stands still: all that is under `directory` has one time,
 * in whole seconds. It stands for edits within one tick, which a test cannot arrange on a busy machine.
 * xt's own clock reads `ahead` milliseconds later.
 */
export function frozenTimes(directory, { ahead = 500, isRemote = false } = {}) {
  const script = join(temporaryDirectory(), "frozen-times.cjs");
  writeFileSync(
    script,
    `const fs = require("node:fs");
const at = 4e12;
const isFrozen = (path) => String(path).startsWith(${JSON.stringify(directory)});
for (const name of ["statSync", "lstatSync"]) {
  const original = fs[name];
  fs[name] = (path, options) => {
    const stats = original(path, options);
    return stats && isFrozen(path) ? Object.assign(stats, { mtimeMs: at, ctimeMs: at }) : stats;
  };
}
fs.statfsSync = () => ({ type: ${isRemote ? NFS : 0xef53} });
Date.now = () => at + ${ahead};`,
  );
  return { NODE_OPTIONS: `--require ${script}` };
}
