import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { bestEffort } from "../common/errors.js";
import type { ProjectOptions } from "./options.js";

/** All that a project takes from the process that it runs in. Two projects in one process can differ in each. */
export interface Settings {
  env: Readonly<Record<string, string | undefined>>;
  cwd: string;
  /** Where the store is. */
  store: string;
}

export function settingsOf({ env = process.env, cwd = ".", store }: ProjectOptions = {}): Settings {
  const cache = env.XDG_CACHE_HOME;
  const usual = () => join(cache && isAbsolute(cache) ? cache : join(env.HOME || homedir(), ".cache"), "xt");
  // `xt gc` works in a directory that has been deleted.
  const directory = bestEffort(() => resolve(cwd)) ?? "/";
  return { env: { ...env }, cwd: directory, store: resolve(directory, store ?? (env.XT_STORE || usual())) };
}
