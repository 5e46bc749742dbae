import { existsSync, realpathSync } from "node:fs";
import { dirname, relative } from "node:path";
import { type FSWatcher, watch } from "chokidar";
import { isIgnored } from "../../engine/sources/local.js";

/** An editor's save is several events, and chokidar drops a file's changes for 50 ms after each that it reports. */
const QUIET_MILLISECONDS = 120;

/** Follows some files and directories, which need not exist, and gathers bursts of changes to them into one. */
export class FileWatcher {
  private watcher: FSWatcher | undefined;
  private targets: string[] = [];
  private readonly changed = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  /** Nothing under `excluded` counts, since xt writes there itself. */
  constructor(
    private readonly excluded: readonly string[],
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Follows these paths from now on. Says whether any is new, since a change to it until now went unseen. */
  async follow(paths: Iterable<string>, directory: string): Promise<boolean> {
    const wanted = new Set([...paths].flatMap((path) => (existsSync(path) ? [path, realpathSync(path)] : [path])));
    const known = new Set(this.targets);
    const hasNew = [...wanted].some((path) => !known.has(path));
    if (!hasNew && wanted.size === known.size) return false;
    const targets = [...wanted];
    // Directories are watched, not files: a file that is saved by renaming is another file.
    const roots = new Set(targets.map((path) => nearestDirectory(path, directory)));
    const watcher = watch([...roots], {
      ignoreInitial: true,
      atomic: false,
      followSymlinks: false,
      ignored: (path) => !this.counts(path, targets) && !targets.some((target) => isWithin(target, path)),
    });
    watcher.on("error", this.onError).on("all", (_, path) => {
      if (this.counts(path, targets)) this.note(path);
    });
    await new Promise<void>((ready) => watcher.once("ready", ready));
    await this.watcher?.close();
    this.watcher = watcher;
    this.targets = targets;
    return hasNew;
  }

  /** The paths that changed since the last call, once some have and all is quiet. None if `signal` aborts first. */
  async changes(signal: AbortSignal): Promise<string[]> {
    const wake = () => this.wake?.();
    signal.addEventListener("abort", wake);
    while (!signal.aborted && (this.changed.size === 0 || this.timer)) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    signal.removeEventListener("abort", wake);
    const paths = signal.aborted ? [] : [...this.changed];
    this.changed.clear();
    return paths;
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.watcher?.close();
  }

  private counts(path: string, targets: readonly string[]): boolean {
    if (this.excluded.some((excluded) => isWithin(path, excluded))) return targets.includes(path);
    const isKept = (inside: string) => !isIgnored(inside) && !isIgnored(inside.split("/")[0] ?? "");
    return targets.some((target) => isWithin(path, target) && isKept(relative(target, path)));
  }

  private note(path: string): void {
    this.changed.add(path);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.wake?.();
    }, QUIET_MILLISECONDS);
  }
}

function isWithin(path: string, directory: string): boolean {
  return path === directory || path.startsWith(directory === "/" ? "/" : `${directory}/`);
}

/** The project's directory where that will do, since those below it may be removed and made again. */
function nearestDirectory(path: string, project: string): string {
  const parent = dirname(path);
  let directory = parent;
  if (isWithin(path, project) && (!existsSync(parent) || realpathSync(parent) === parent)) return project;
  while (!existsSync(directory)) directory = dirname(directory);
  return realpathSync(directory);
}
