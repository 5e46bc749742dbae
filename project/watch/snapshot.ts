import { type Stats, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { errorMessage } from "../../common/errors.js";
import { isWithin } from "../../common/paths.js";
import type { LocalPath } from "../../engine/model/recipe.js";
import { directoriesFromTop } from "../../engine/sources/gitignore.js";
import { listLocal } from "../../engine/sources/local-files.js";
import { type ProjectPlaces, realPath } from "../../engine/sources/own-files.js";
import { stampOf } from "../../store/file-times.js";

/** A file by its absolute path, or a local source. It need not exist. */
export type Target = string | LocalPath;

/** The state of a target at one moment. Its keys are real paths, to match the kernel's events. */
export class Snapshot {
  /** A stamp for each path that belongs to the target. */
  readonly stamps = new Map<string, string>();
  /** The directories that were listed. A new entry in one of them may belong to the target. */
  readonly listed = new Set<string>();
  private readonly realPath: string;
  private readonly destination: string;

  private constructor(
    readonly target: Target,
    private readonly path: string,
  ) {
    this.realPath = realPath(path);
    this.destination = destinationOf(path);
  }

  static async take(target: Target, places: ProjectPlaces): Promise<Snapshot> {
    const snapshot = new Snapshot(target, typeof target === "string" ? target : resolve(places.directory, target.path));
    // A store object's contents never change, although xt updates its times.
    if (isWithin(snapshot.realPath, realPath(join(places.store, "objects")))) return snapshot;
    const stats = statsOf(snapshot.path);
    snapshot.stamp(snapshot.realPath, stats);
    if (typeof target !== "string" && stats?.isDirectory()) await snapshot.addContents(target, places);
    return snapshot;
  }

  /** The directories in which a change shows. */
  directories(): Set<string> {
    const parents = [...this.stamps.keys()].map(dirname);
    return new Set([realPath(dirname(this.path)), ...parents, ...this.listed]);
  }

  /** Whether the target's path now leads elsewhere, as it does after a rename or a new link anywhere along it. */
  hasMoved(): boolean {
    return destinationOf(this.path) !== this.destination;
  }

  /** The paths that differ from an earlier snapshot. Those in `touched` do, whatever their stamps say. */
  changesSince(earlier: Snapshot, touched: ReadonlySet<string>): string[] {
    if (earlier.destination !== this.destination) return [this.path];
    return [...new Set([...earlier.stamps.keys(), ...this.stamps.keys()])]
      .filter((path) => touched.has(path) || earlier.stamps.get(path) !== this.stamps.get(path))
      .map((path) => (isWithin(path, this.realPath) ? join(this.path, relative(this.realPath, path)) : path));
  }

  private async addContents(recipe: LocalPath, places: ProjectPlaces): Promise<void> {
    for (const directory of recipe.gitignore ? directoriesFromTop(this.realPath) : []) {
      const rules = join(directory, ".gitignore");
      this.stamp(rules, statsOf(rules));
    }
    try {
      const { root, files } = await listLocal(recipe, places, (directory) => this.listed.add(directory));
      for (const [path, stats] of files) this.stamp(join(root, path), stats);
    } catch (error) {
      // The build reports the error. Using it as the stamp starts a new build when it changes or goes away.
      this.stamps.set(this.realPath, errorMessage(error));
    }
  }

  /** A directory's times are left out, because ignored files change them too. */
  private stamp(path: string, stats: Stats | undefined): void {
    this.stamps.set(path, stats?.isDirectory() ? "directory" : stampOf(stats));
  }
}

function destinationOf(path: string): string {
  const stats = statsOf(path);
  return `${realPath(path)} ${stats?.dev} ${stats?.ino}`;
}

export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
