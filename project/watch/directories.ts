import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type FSWatcher, watch } from "chokidar";
import { statsOf } from "./snapshot.js";

export interface DirectoryListener {
  /** `isRename` is true if an entry was created or removed, and false if its contents or mode changed. */
  onEvent(path: string, isRename: boolean): void;
  /** The watches have been set up again. Any event in the meantime was missed. */
  onReady(): void;
  onError(error: unknown): void;
}

/**
 * Watches directories for the kernel's events. It does not watch files, because saving by a rename replaces the file.
 */
export class DirectoryWatcher {
  private watcher: FSWatcher | undefined;
  private identities = new Map<string, string>();

  constructor(private readonly listener: DirectoryListener) {}

  /** A watch stays with its directory when that is renamed, so one that has been replaced is watched anew. */
  async watchOnly(directories: Iterable<string>): Promise<void> {
    const identities = new Map<string, string>();
    for (const directory of directories) {
      const stats = statsOf(directory);
      // A directory that is removed and made again often gets its old inode number.
      if (stats?.isDirectory()) identities.set(directory, `${stats.dev} ${stats.ino} ${stats.birthtimeMs}`);
    }
    if (isDeepStrictEqual(identities, this.identities)) return;
    this.identities = identities;
    // Closed first, or chokidar would hand the old directory's watch to the new watcher.
    await this.close();
    const { onEvent, onReady, onError } = this.listener;
    const ignored = (path: string) => !identities.has(path);
    this.watcher = watch([...identities.keys()], {
      depth: 0,
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored,
    })
      // chokidar's other events miss a change of mode, and an edit that keeps the file's mtime.
      .on("raw", (event, name, details) => {
        onEvent(join((details as { watchedPath: string }).watchedPath, name ?? ""), event === "rename");
      })
      .on("ready", onReady)
      .on("error", onError);
  }

  async close(): Promise<void> {
    // Closing drops the listeners, and an error that nothing hears would end the process.
    const closed = this.watcher?.close();
    this.watcher?.on("error", () => {});
    await closed;
  }
}
