import { existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withPublicAddresses } from "../../common/addresses.js";
import { errorCode, unlessMissing, XtError } from "../../common/errors.js";
import { Pace } from "./pace.js";
import type { FetchContext } from "./settings.js";

/** APT tries a silent server three times itself, so allow time for all three. */
const STALLS_ALLOWED = 4;
const MEASURE_EVERY_MS = 250;

/** A private APT state directory that knows one index. */
export interface AptState {
  directory: string;
  /** Its sources.list line, if that may hold a secret and so must not be written in the store. */
  secretEntry?: string;
}

interface AptRun {
  state: AptState;
  context: FetchContext;
  stallSeconds: number;
  /** The directory that the program downloads into. The program is stopped if it grows too slowly. */
  writesTo?: string;
  progress?(bytes: number): void;
}

/** Runs one of APT's programs on a private state, and gives its output. */
export async function runApt(program: string, args: string[], how: AptRun): Promise<string> {
  const { state, context, stallSeconds, writesTo } = how;
  const { system } = context.session.store;
  const outside =
    state.secretEntry === undefined
      ? undefined
      : writeOutsideStore(system.settings.temporaryDirectory, state.secretEntry);
  const watch = writesTo === undefined ? undefined : watchGrowth(writesTo, how);
  try {
    const options = optionsFor(state.directory, outside ?? state.directory, context, stallSeconds);
    const result = await system.runAsUser(system.find(program) ?? program, [...options, ...args], {
      cwd: writesTo ?? state.directory,
      signal: watch ? AbortSignal.any([context.signal, watch.pace.signal]) : context.signal,
    });
    if (result.ok) return result.stdout;
    const complaint = /^E: (.*)/m.exec(result.stderr)?.[1] ?? `${program} failed`;
    // An index file's name contains the mirror's address, which may hold a secret.
    throw new XtError(withPublicAddresses(complaint).replace(/\/lists\/\S*_dists_/g, "/lists/…_dists_"));
  } catch (error) {
    context.signal.throwIfAborted();
    throw watch?.pace.signal.aborted ? new XtError(watch.pace.complaint) : error;
  } finally {
    watch?.stop();
    if (outside !== undefined) rmSync(outside, { recursive: true, force: true });
  }
}

function optionsFor(state: string, listDirectory: string, { session }: FetchContext, stallSeconds: number): string[] {
  const settings = [
    `Dir::Etc::sourcelist=${listDirectory}/sources.list`,
    `Dir::Etc::sourceparts=${state}/empty`,
    `Dir::State::lists=${state}/lists`,
    "Dir::State::status=/dev/null",
    "Dir::Cache::pkgcache=",
    "Dir::Cache::srcpkgcache=",
    // Uncompressed, since every download searches the index twice.
    "Acquire::GzipIndexes=false",
    "Acquire::Retries=2",
    `Acquire::http::Timeout=${Math.ceil(stallSeconds)}`,
  ];
  // Disable the machine's hooks, which act on the system's own APT state. Only a config file can clear a list.
  const hooks = join(session.directory, "apt.conf");
  const lists = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"];
  if (!existsSync(hooks)) writeFileSync(hooks, lists.map((list) => `#clear APT::Update::${list};\n`).join(""));
  return ["--quiet", "-c", hooks, ...settings.flatMap((setting) => ["-o", setting])];
}

/** Gives a new directory, which only this user can read, with a sources.list in it. */
function writeOutsideStore(parent: string, entry: string): string {
  try {
    const directory = mkdtempSync(join(parent, "xt-apt-"));
    writeFileSync(join(directory, "sources.list"), entry, { mode: 0o600 });
    return directory;
  } catch (error) {
    throw new XtError(`xt cannot write in ${parent} (${errorCode(error)}). Set TMPDIR to a writable directory.`);
  }
}

function watchGrowth(directory: string, { stallSeconds, progress }: AptRun): { pace: Pace; stop(): void } {
  const pace = new Pace(stallSeconds * STALLS_ALLOWED);
  let before = 0;
  const timer = setInterval(() => {
    const bytes = bytesIn(directory) + bytesIn(join(directory, "partial"));
    pace.received(Math.abs(bytes - before));
    before = bytes;
    progress?.(bytes);
  }, MEASURE_EVERY_MS);
  const stop = () => {
    clearInterval(timer);
    pace.stop();
  };
  return { pace, stop };
}

function bytesIn(directory: string): number {
  const sizeOf = (name: string) => statSync(join(directory, name), { throwIfNoEntry: false })?.size ?? 0;
  return (unlessMissing(() => readdirSync(directory)) ?? []).reduce((sum, name) => sum + sizeOf(name), 0);
}
