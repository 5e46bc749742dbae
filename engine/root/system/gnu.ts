import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { basename } from "node:path";
import type { System } from "../../../common/system.js";
import { BASE_PROGRAMS } from "./programs.js";

/** One program of each package whose GNU options xt and its recipes use. */
const ASKED = ["bash", "cp", "diff", "find", "grep", "sed", "tar"];
/** Any version of these will do. */
const PORTABLE = ["sh", "awk", "gzip"];
/** BusyBox's sed says "This is not GNU sed". uutils takes the options of GNU coreutils. */
const GNU_VERSION = /^GNU bash|\((GNU|uutils) /;

/** The base programs that are installed, but not as GNU's, each with its path. */
export function findNonGnuPrograms(system: System): { program: string; path: string }[] {
  return BASE_PROGRAMS.flatMap((program) => {
    const path = PORTABLE.includes(program) ? undefined : system.find(program);
    return path === undefined || isGnu(program, path) ? [] : [{ program, path }];
  });
}

function isGnu(program: string, path: string): boolean {
  if (/^(busy|toy)box/.test(basename(realpathSync(path)))) return false;
  if (!ASKED.includes(program)) return true;
  const { stdout, error } = spawnSync(path, ["--version"], {
    env: { PATH: "/usr/bin:/bin" },
    stdio: ["ignore", "pipe", "ignore"],
    encoding: "utf8",
    timeout: 10_000,
  });
  // A machine too busy to answer says nothing about the program.
  return error !== undefined || GNU_VERSION.test(stdout);
}
