import { isUtf8 } from "node:buffer";
import { lstatSync, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UsageError, unlessMissing, XtError } from "../../common/errors.js";
import { readLink } from "../../store/files.js";
import { breathe, MAX_PATH_BYTES, MAX_TREE_BYTES, MAX_TREE_ENTRIES } from "../../store/scan.js";
import type { LocalPath } from "../model/recipe.js";
import type { IgnoreRules } from "./gitignore.js";
import { OwnFiles, type ProjectPlaces } from "./own-files.js";

/** The files of a local source, listed but not yet read. */
export interface Listing {
  /** The directory that the paths are relative to. */
  root: string;
  /** Parents first. */
  files: [path: string, stats: Stats][];
}

/** Left out, because they change when the sources do not. */
const NEVER_SOURCE = /(^|\/)\.git$|^(xt-out|toolchain\.lock)$/;

/** A running system mounts over these, so their contents are not part of its root file system. */
const MOUNT_POINTS = ["dev", "proc", "run", "sys"];

/**
 * Lists a local file or directory, or throws if it cannot be a source. `onDirectory` is called before each directory is
 * read.
 */
export async function listLocal(
  recipe: LocalPath,
  places: ProjectPlaces,
  onDirectory?: (path: string) => void,
): Promise<Listing> {
  const path = resolve(places.directory, recipe.path);
  const stats = unlessMissing(() => statSync(path));
  if (!stats) throw missing(path);
  if (!stats.isDirectory()) {
    if (!stats.isFile()) throw new UsageError(`${path} is a device, socket or pipe. Name a file or a directory.`);
    if (stats.size > MAX_TREE_BYTES) throw tooLarge(path, `${MAX_TREE_BYTES / 2 ** 30} GiB`);
    return { root: dirname(path), files: [[basename(path), stats]] };
  }
  const own = new OwnFiles(places);
  if (own.isStore(stats)) {
    throw new UsageError(`${path} is both a local source and the store. Set XT_STORE to a directory of its own.`);
  }
  const root = realpathSync.native(path);
  const rules = recipe.gitignore && (await import("./gitignore.js")).IgnoreRules.of(root);
  const walk = new Walk(root, recipe, own, onDirectory);
  await walk.addContents("", rules);
  return { root, files: walk.files };
}

class Walk {
  readonly files: Listing["files"] = [];
  private bytes = 0;
  private visited = 0;

  constructor(
    private readonly root: string,
    private readonly recipe: LocalPath,
    private readonly own: OwnFiles,
    private readonly onDirectory?: (path: string) => void,
  ) {}

  /** A file that is removed during the listing is skipped. */
  async addContents(folder: string, rules: IgnoreRules | undefined): Promise<void> {
    const directory = join(this.root, folder);
    this.onDirectory?.(directory);
    for (const name of unlessMissing(() => readdirSync(directory, "buffer")) ?? []) {
      const path = folder === "" ? name.toString() : `${folder}/${name}`;
      if (NEVER_SOURCE.test(path)) continue;
      const file = `${this.root === "/" ? "" : this.root}/${path}`;
      const isText = isUtf8(name);
      const stats = unlessMissing(() => lstatSync(isText ? file : Buffer.concat([Buffer.from(`${directory}/`), name])));
      if (!stats || this.own.has(file, stats) || rules?.ignores(name, stats.isDirectory())) continue;
      if (!isText) {
        throw new XtError(`The name ${JSON.stringify(file)} is not valid UTF-8, so it cannot be stored. Rename it.`);
      }
      if (stats.isDirectory()) await this.addDirectory(path, file, stats, rules);
      else if (stats.isFile() || stats.isSymbolicLink()) this.add(path, file, stats);
      // With gitignore, skip special files as git does.
      else if (!this.recipe.isRootFileSystem && !rules) throw cannotStore(file);
    }
  }

  private async addDirectory(path: string, file: string, stats: Stats, rules: IgnoreRules | undefined): Promise<void> {
    this.add(path, file, stats);
    if (this.recipe.isRootFileSystem && MOUNT_POINTS.includes(path)) return;
    const count = this.files.length;
    await breathe(this.visited++);
    await this.addContents(path, rules?.enter(file));
    // Git keeps no empty directory, so one that holds only ignored files must not count.
    if (this.files.length === count && (rules || this.own.isAboveStore(file))) this.files.pop();
  }

  private add(path: string, file: string, stats: Stats): void {
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw tooLong(join(this.root, path.slice(0, 60)));
    if (stats.isFile()) this.bytes += stats.size;
    if (this.bytes > MAX_TREE_BYTES) throw tooLarge(file, `${MAX_TREE_BYTES / 2 ** 30} GiB`);
    if (this.files.push([path, stats]) > MAX_TREE_ENTRIES) throw tooLarge(file, `${MAX_TREE_ENTRIES} entries`);
  }
}

function missing(path: string): UsageError {
  const target = readLink(path);
  return new UsageError(
    target === undefined
      ? `${path} does not exist. Paths in a config are relative to the config's directory.`
      : `${path} is a link to ${target}, which does not exist. Restore that, or point the link elsewhere.`,
  );
}

function cannotStore(file: string): XtError {
  return new XtError(
    `${file} is a device, socket or pipe. Only files, directories and links can be stored: remove it.`,
  );
}

function tooLarge(file: string, limit: string): XtError {
  return new XtError(
    `${file} takes the tree past ${limit}, the most that xt stores as one. Remove files, or split it.`,
  );
}

function tooLong(start: string): XtError {
  return new XtError(
    `${start}… is a path of more than ${MAX_PATH_BYTES} bytes, the longest that xt stores. Shorten it.`,
  );
}
