import { realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { unlessMissing } from "../../common/errors.js";
import { isWithin } from "../../common/paths.js";

/** Where a project is, and where xt writes for it. */
export interface ProjectPlaces {
  /** Holds `xt-out`, and is what relative paths start from. */
  directory: string;
  store: string;
  temporaryDirectory: string;
  lock: string | undefined;
}

/** The suffix of a file that xt is still writing. */
const TEMPORARY_SUFFIX = /\.[0-9a-f]{12}\.tmp$/;
/** What xt makes in TMPDIR. */
const SCRATCH_DIRECTORY = /\/xt-(build|apt)-[A-Za-z0-9]{6}$/;

/** The files that xt itself writes. A source that held any would change with every build. Pass it real paths only. */
export class OwnFiles {
  private readonly paths: Set<string>;
  private readonly storePath: string;
  private readonly temporaryDirectory: string;
  private readonly storeStats: Stats | undefined;

  constructor({ directory, store, temporaryDirectory, lock = join(directory, "toolchain.lock") }: ProjectPlaces) {
    const linkAndTarget = (path: string) => [join(realPath(dirname(path)), basename(path)), realPath(path)];
    this.paths = new Set([join(directory, "xt-out"), lock, store].flatMap(linkAndTarget));
    this.storePath = realPath(store);
    this.temporaryDirectory = realPath(temporaryDirectory);
    this.storeStats = unlessMissing(() => statSync(store));
  }

  has(path: string, stats: Stats): boolean {
    if (this.paths.has(path.replace(TEMPORARY_SUFFIX, ""))) return true;
    if (!stats.isDirectory()) return false;
    return this.isStore(stats) || (SCRATCH_DIRECTORY.test(path) && dirname(path) === this.temporaryDirectory);
  }

  /** By its inode, since a bind mount gives the store a second real path. */
  isStore({ dev, ino }: Stats): boolean {
    return ino === this.storeStats?.ino && dev === this.storeStats.dev;
  }

  /** Whether xt may have made a directory just to put its store there. */
  isAboveStore(directory: string): boolean {
    return isWithin(this.storePath, directory);
  }
}

/** A path with its links resolved, as far as it exists. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}
