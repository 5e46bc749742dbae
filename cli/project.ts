import { dirname, join } from "node:path";
import { Lockfile } from "../engine/sources/lockfile.js";
import { settingsFromEnvironment } from "../engine/sources/settings.js";
import { Workspace } from "../engine/workspace.js";
import type { Config } from "../recipes/config.js";
import { type Product, planProducts } from "../recipes/plan.js";
import { OptionError } from "../recipes/problem.js";
import { UsageError } from "../store/errors.js";
import { defaultStorePath, Store } from "../store/store.js";
import type { RemoteOptions } from "./build.js";
import { loadConfig, shortPath } from "./config/load.js";
import { thisMachine } from "./machine.js";

/** The options that say which project a command is about. */
export interface ProjectOptions {
  config?: string;
  sample?: string;
  offline?: boolean;
  locked?: boolean;
}

/** A config, planned against its lock and this machine. */
export interface Project {
  config: Config;
  /** Absent for a config that is no file. */
  configPath?: string;
  /** Holds the lock and `xt-out`, and is what relative paths start from. */
  directory: string;
  lock: Lockfile;
  workspace: Workspace;
  products: Product[];
}

export async function openProject(options: ProjectOptions): Promise<Project> {
  if (options.sample !== undefined) return openSample(options.sample, options);
  const store = Store.open(defaultStorePath());
  const { config, path } = await loadConfig(options.config, store);
  const directory = dirname(path);
  try {
    const lock = new Lockfile(join(directory, "toolchain.lock"));
    return { ...projectOf(config, { directory, lock, store }, options), configPath: path };
  } catch (error) {
    throw error instanceof OptionError ? new UsageError(`${shortPath(path)}: ${error.message}`) : error;
  }
}

/** A sample neither reads nor writes a lock: one in this directory belongs to some other config. */
async function openSample(name: string, options: ProjectOptions): Promise<Project> {
  if (options.config !== undefined) throw new UsageError("--sample stands in for a config file. Drop it, or --config.");
  const { findSamples } = await import("../recipes/samples.js");
  const toolchains = Object.fromEntries(findSamples(name).map((sample) => [sample.name, sample.toolchain]));
  const place = { directory: process.cwd(), lock: new Lockfile(), store: Store.open(defaultStorePath()) };
  return projectOf({ toolchains }, place, options);
}

export function projectOf(
  config: Config,
  { directory, lock, store }: { directory: string; lock: Lockfile; store: Store },
  { offline = false }: ProjectOptions = {},
): Project {
  const settings = settingsFromEnvironment();
  const workspace = new Workspace(store, {
    ...settings,
    baseDirectory: directory,
    lock,
    offline,
    tarballs: [...(config.tarballs ?? []), ...settings.tarballs],
    mirrors: [...(config.mirrors ?? []), ...settings.mirrors],
  });
  const products = planProducts(config, { machine: thisMachine(), lockedVersions: lock.section("versions") });
  return { config, directory, lock, workspace, products };
}

/** A colon would split the link in PATH. No product's name has an "@". */
export function resultLink(project: Project, name: string): string {
  return join(project.directory, "xt-out", name.replaceAll(":", "@"));
}

export function mayUseRemote({ config }: Project, options: RemoteOptions): boolean {
  const { XT_REMOTE_CACHE, XT_REMOTE_EXEC } = process.env;
  const isAsked = options.remoteCache || options.remoteExec || options.upload;
  const isSetUp = options.remote !== false && (XT_REMOTE_CACHE || XT_REMOTE_EXEC || config.remote);
  return Boolean(isAsked || isSetUp);
}
