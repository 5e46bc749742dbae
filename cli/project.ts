import { dirname, join } from "node:path";
import { UsageError } from "../common/errors.js";
import { Workspace } from "../engine/run/workspace.js";
import { Lockfile } from "../engine/sources/lockfile.js";
import { settingsFromEnvironment } from "../engine/sources/settings.js";
import type { Config } from "../recipes/config.js";
import { type Product, planProducts } from "../recipes/plan.js";
import { OptionError } from "../recipes/problem.js";
import { defaultStorePath, Store } from "../store/store.js";
import type { RemoteOptions } from "./build.js";
import { loadConfig, shortPath } from "./config/load.js";
import { thisMachine } from "./machine.js";
import type { Selection } from "./selection.js";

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

/** Gives the versions to plan with, from those that the lock pins. */
export type VersionChoice = (locked: Readonly<Record<string, string>>) => Readonly<Record<string, string>>;

export async function openProject(options: ProjectOptions, chooseVersions?: VersionChoice): Promise<Project> {
  if (options.sample !== undefined) return openSample(options.sample, options);
  const store = Store.open(defaultStorePath());
  const { config, path } = await loadConfig(options.config, store);
  const directory = dirname(path);
  try {
    const lock = new Lockfile(join(directory, "toolchain.lock"), {
      frozen: options.locked === true,
      sharedGitLabels: sharedGitLabels(config),
    });
    return { ...projectOf(config, { directory, lock, store }, options, chooseVersions), configPath: path };
  } catch (error) {
    throw error instanceof OptionError ? new UsageError(`${shortPath(path)}: ${error.message}`) : error;
  }
}

function sharedGitLabels({ toolchains = {} }: Config): Set<string> {
  const addresses = new Map<string, string>();
  const shared = new Set<string>();
  for (const [component, source] of Object.values(toolchains).flatMap(({ sources = {} }) => Object.entries(sources))) {
    if (!source || !("git" in source)) continue;
    const label = `${component}-files@${source.rev}`;
    if ((addresses.get(label) ?? source.git) !== source.git) shared.add(label);
    addresses.set(label, source.git);
  }
  return shared;
}

/** A sample neither reads nor writes a lock: one in this directory belongs to some other config. */
async function openSample(name: string, options: ProjectOptions): Promise<Project> {
  if (options.config !== undefined) throw new UsageError("--sample stands in for a config file. Drop it, or --config.");
  if (options.locked) {
    throw new UsageError("A sample has no toolchain.lock to hold to. Drop --locked, or write a config with `xt init`.");
  }
  const { findSamples } = await import("../recipes/samples.js");
  const toolchains = Object.fromEntries(findSamples(name).map((sample) => [sample.name, sample.toolchain]));
  const place = { directory: process.cwd(), lock: new Lockfile(), store: Store.open(defaultStorePath()) };
  return projectOf({ toolchains }, place, options);
}

export function projectOf(
  config: Config,
  { directory, lock, store }: { directory: string; lock: Lockfile; store: Store },
  { offline = false }: ProjectOptions = {},
  chooseVersions: VersionChoice = (locked) => locked,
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
  const lockedVersions = chooseVersions(lock.section("versions"));
  const products = planProducts(config, { machine: thisMachine(), lockedVersions });
  return { config, directory, lock, workspace, products };
}

/** Under `--locked`, fails with every entry that building a selection would add to the lock. */
export function requireLocked({ lock, workspace }: Project, { goals, graph }: Selection): void {
  if (!lock.isFrozen) return;
  const versions = goals
    .flatMap(({ product }) => Object.keys(product.openVersions))
    .filter((component) => !(component in lock.section("versions")))
    .map((component) => `versions: ${component}`);
  lock.requireUnfrozen([...new Set([...versions, ...workspace.sources.missingPins(graph.steps)])]);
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
