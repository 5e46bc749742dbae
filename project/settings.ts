import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { bestEffort } from "../common/errors.js";
import type { Variables } from "../common/process.js";
import { System, USUAL_PROGRAM_DIRECTORIES } from "../common/system.js";
import { Store } from "../store/store.js";
import type { ProjectOptions } from "./options.js";

/** All that a project takes from the process that it runs in. Two projects in one process can differ in each. */
export interface Settings {
  env: Variables;
  cwd: string;
  /** Where the store is. */
  store: string;
}

export function settingsOf({ env = process.env, cwd = ".", store }: ProjectOptions = {}): Settings {
  const cache = env.XDG_CACHE_HOME;
  const usual = () => join(cache && isAbsolute(cache) ? cache : join(homeOf(env), ".cache"), "xt");
  // `xt gc` works in a directory that has been deleted.
  const directory = bestEffort(() => resolve(cwd)) ?? "/";
  return { env: { ...env }, cwd: directory, store: resolve(directory, store ?? (env.XT_STORE || usual())) };
}

export function homeOf(env: Variables): string {
  return env.HOME || homedir();
}

export function systemOf({ env, cwd }: Settings): System {
  const hostPath = env.XT_HOST_PATH ? env.XT_HOST_PATH.split(":").filter(Boolean) : USUAL_PROGRAM_DIRECTORIES;
  return new System({
    programDirectories: hostPath.map((directory) => resolve(cwd, directory)),
    temporaryDirectory: resolve(cwd, env.TMPDIR || env.TMP || env.TEMP || "/tmp"),
    userVariables: env,
  });
}

export function openStore(settings: Settings): Store {
  return Store.open(settings.store, systemOf(settings));
}
