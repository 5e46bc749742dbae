import { chmodSync, existsSync, readdirSync, renameSync, type Stats, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { bestEffort, errorCode, UsageError, XtError } from "../../common/errors.js";
import { quote } from "../../common/shell.js";
import { plan } from "../../engine/run/plan.js";
import { MANIFEST_DIRECTORY } from "../../recipes/toolchain/manifest.js";
import type { BuildRecord } from "../../store/record.js";
import { describeTree, scanTree, walk } from "../../store/scan.js";
import { STORE_TIME } from "../../store/seal.js";
import { encodeTree } from "../../store/tree.js";
import type { Caller } from "../caller.js";
import type { BuildOptions } from "../options.js";
import type { LoadedProject } from "../project.js";
import { readyResult } from "../ready.js";
import { type Goal, selectOne } from "../selection.js";
import { blameDestination, occupied, realPath, requireOutsideStore, requireWritable } from "./destination.js";
import { copyResult, type HeldResult, withResult } from "./held-result.js";
import { isStagingName, withStaging } from "./staging.js";

export interface InstallOptions extends BuildOptions {
  writable?: boolean;
}

/** Copies a result out of the store. Returns its size, or undefined if the prefix already holds it. */
export async function install(
  project: LoadedProject,
  name: string,
  given: string,
  options: InstallOptions,
): Promise<number | undefined> {
  if (given === "") throw new UsageError("The prefix is empty. Name a directory to install into.");
  const { caller } = project;
  const goal = selectOne(project, name);
  const prefix = realPath(given);
  requireOutsideStore(prefix, project.workspace.store.root);
  const exists = occupied(prefix);
  if (exists && !existsSync(`${prefix}/`)) throw new UsageError(`${given} is not a directory. Choose another prefix.`);
  const names = exists ? onPrefix(given, () => readdirSync(prefix)) : [];
  if (names.length > 0 && !names.some(isStagingName)) {
    const record =
      (await plannedOutput(project, goal)) ?? (mayBeCopy(prefix) && (await readyResult(project, goal, options)).record);
    if (!record || !(await holds(prefix, record))) throw notEmpty(given);
    if (options.writable) onPrefix(given, () => setWritable(prefix, true));
    return undefined;
  }
  requireWritable(exists ? prefix : dirname(prefix));

  const { bytes } = await withResult(project, goal, options, async (held) => {
    await caller.cancellable(async (signal) => {
      await (exists ? fill : create)(caller, prefix, given, held, signal);
      if (!options.writable) onPrefix(given, () => setWritable(prefix, false));
    });
    return held.record;
  });
  return bytes;
}

function create(caller: Caller, prefix: string, given: string, held: HeldResult, signal: AbortSignal): Promise<void> {
  return withStaging(caller, dirname(prefix), given, async (staging) => {
    await copyResult(held, join(staging, "new"), signal);
    try {
      renameSync(join(staging, "new"), prefix);
    } catch (error) {
      // Another install got there first.
      if (errorCode(error) !== "ENOTEMPTY" && errorCode(error) !== "EEXIST") throw error;
      if (!(await holds(prefix, held.record))) throw notEmpty(given);
    }
  });
}

/**
 * Installs into an existing directory without replacing it. It may be a mount point, or its parent may be read-only.
 */
async function fill(
  caller: Caller,
  prefix: string,
  given: string,
  held: HeldResult,
  signal: AbortSignal,
): Promise<void> {
  const present = () => readdirSync(prefix).filter((name) => !isStagingName(name));
  // An install that was killed between its renames has left some of the result's top entries, each of them whole.
  const placed = new Set(present());
  if (placed.size > 0 && !(await haveSameEntries(prefix, held.path, placed))) throw notEmpty(given);
  await withStaging(caller, prefix, given, async (staging, isContended) => {
    if (isContended) throw new XtError(`Another xt is writing in ${given}. Run the command again when it has ended.`);
    const copy = join(staging, "new");
    await copyResult(held, copy, signal);
    if (present().some((name) => !placed.has(name))) throw notEmpty(given);
    for (const name of readdirSync(copy)) if (!placed.has(name)) renameSync(join(copy, name), join(prefix, name));
  });
}

function onPrefix<T>(given: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw blameDestination(given, error);
  }
}

function notEmpty(prefix: string): UsageError {
  return new UsageError(
    `${prefix} is not empty, and xt overwrites nothing. Choose another prefix.\n` +
      `If it is an old install, \`chmod -R u+w ${quote(prefix)}\` lets you remove it.`,
  );
}

async function plannedOutput(project: LoadedProject, goal: Goal): Promise<BuildRecord | undefined> {
  return (await plan(goal.graph, [], project.workspace)).get(goal.step)?.record;
}

/**
 * Whether a prefix looks like an earlier install. Being sure takes a build, which a prefix such as /usr should not
 * start.
 */
function mayBeCopy(prefix: string): boolean {
  if (existsSync(join(prefix, MANIFEST_DIRECTORY))) return true;
  const hasStoredLook = ({ mtimeMs, mode }: Stats) => mtimeMs === STORE_TIME * 1000 || !(mode & 0o222);
  const firstEntry = bestEffort(() => walk(prefix).next().value?.[1]);
  return firstEntry !== undefined && hasStoredLook(firstEntry);
}

/** Whether a directory is a copy of a result. Sizes are compared first, so a prefix such as /usr is not hashed. */
async function holds(directory: string, { output, bytes }: BuildRecord): Promise<boolean> {
  try {
    let total = 0;
    for (const [, stats] of walk(directory)) {
      total += stats.isFile() ? stats.size : 0;
      if (total > bytes) return false;
    }
    return total === bytes && encodeTree(await scanTree(directory)).root.hash === output.hash;
  } catch {
    // What cannot be read as a tree is not a copy of one.
    return false;
  }
}

async function haveSameEntries(prefix: string, result: string, names: ReadonlySet<string>): Promise<boolean> {
  if (![...names].every((name) => occupied(join(result, name)))) return false;
  const skip = (path: string) => !path.includes("/") && !names.has(path);
  const digestOf = async (root: string) => encodeTree(await describeTree(root, { skip })).root.hash;
  return (await digestOf(prefix).catch(() => undefined)) === (await digestOf(result));
}

function setWritable(root: string, writable: boolean): void {
  const change = (path: string, { mode }: Stats) => {
    const wanted = writable ? mode | 0o200 : mode & ~0o222;
    if (wanted !== mode) chmodSync(path, wanted);
  };
  for (const [path, stats] of walk(root, { skip: isStagingName }))
    if (!stats.isSymbolicLink()) change(join(root, path), stats);
  // A prefix that someone else made for the user keeps its mode.
  const stats = statSync(root);
  if (stats.uid === process.getuid?.()) change(root, stats);
}
