import { chmodSync, existsSync, readdirSync, renameSync, type Stats, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { plan } from "../../engine/plan.js";
import { copyTree } from "../../engine/sandbox/work-area.js";
import { quote } from "../../engine/script.js";
import { UsageError } from "../../store/errors.js";
import { removeTree } from "../../store/files.js";
import type { BuildRecord } from "../../store/record.js";
import { scanTree, walk } from "../../store/scan.js";
import { encodeTree } from "../../store/tree.js";
import { occupied, partialPath, realPath, requireWritable } from "../destination.js";
import { openSubject, realizeSubject, type Subject, type UseOptions } from "../result.js";
import { interruptibly } from "../signals.js";
import { formatBytes } from "../views/format.js";
import { print } from "../views/output.js";

export interface InstallOptions extends UseOptions {
  writable?: boolean;
}

export async function install(name: string, given: string, options: InstallOptions): Promise<void> {
  if (given === "") throw new UsageError("The prefix is empty. Name a directory to install into.");
  const subject = await openSubject(name, options);
  const prefix = realPath(given);
  const exists = occupied(prefix);
  if (exists && !existsSync(`${prefix}/`)) throw new UsageError(`${given} is not a directory. Choose another prefix.`);
  const isFilled = exists && readdirSync(prefix).length > 0;
  if (isFilled) {
    const planned = await plannedOutput(subject);
    if (!planned || !(await holds(prefix, planned))) throw notEmpty(given);
    return print(`${name} is already installed in ${given}.`);
  }
  requireWritable(exists ? prefix : dirname(prefix), subject.project.workspace.store.root);
  const { path, record } = await realizeSubject(subject);

  // An empty directory may be a mount point, or all that the user can write to, so it is filled and not replaced.
  const partial = partialPath(exists ? join(prefix, "contents") : prefix);
  await interruptibly(async (signal) => {
    try {
      await copyTree(path, partial);
      signal.throwIfAborted();
      setWritable(partial, true);
      if (!exists) renameSync(partial, prefix);
      else for (const entry of readdirSync(partial)) renameSync(join(partial, entry), join(prefix, entry));
    } finally {
      removeTree(partial);
    }
    if (!options.writable) setWritable(prefix, false);
  });
  print(`Installed ${name} in ${given} (${formatBytes(record.bytes)}${options.writable ? "" : ", read-only"}).`);
}

function notEmpty(prefix: string): UsageError {
  return new UsageError(
    `${prefix} is not empty, and xt overwrites nothing. Choose another prefix.\n` +
      `If it is an old install, \`chmod -R u+w ${quote(prefix)}\` lets you remove it.`,
  );
}

async function plannedOutput({ project, selection, goal }: Subject): Promise<BuildRecord | undefined> {
  return (await plan(selection.graph, [], project.workspace)).get(goal.step)?.record;
}

/** Sizes come first, so that a prefix such as /usr is refused without being read. */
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

function setWritable(root: string, writable: boolean): void {
  const change = (path: string, { mode }: Stats) => chmodSync(path, writable ? mode | 0o200 : mode & ~0o222);
  for (const [path, stats] of walk(root)) if (!stats.isSymbolicLink()) change(join(root, path), stats);
  // A prefix that someone else made for the user keeps its mode.
  const stats = statSync(root);
  if (stats.uid === process.getuid?.()) change(root, stats);
}
