import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { errorCode, UsageError, XtError } from "../../common/errors.js";
import { isWithin } from "../../common/paths.js";
import { readText } from "../../common/text.js";
import { sysrootPath } from "../../recipes/platform/layout.js";
import { firstMountUnder } from "../../store/mounts.js";
import { intactEntries } from "../../store/seal.js";
import type { Caller } from "../caller.js";
import {
  objectAround,
  occupied,
  realPath,
  remedyForComplaint,
  requireOutsideStore,
  requireWritable,
} from "../copies/destination.js";
import { withResult } from "../copies/held-result.js";
import { moveDirectory, withStaging } from "../copies/staging.js";
import type { BuildOptions, ProjectOptions } from "../options.js";
import { loadProject } from "../project.js";
import { selectOne, specOf } from "../selection.js";
import { settingsOf, systemOf } from "../settings.js";
import { type Finding, type LibrarySources, Populator } from "./populator.js";
import { describeMissing, explain, strayWarnings } from "./report.js";
import { Root } from "./root.js";

export interface PopulateOptions extends ProjectOptions, BuildOptions {
  sysroot?: string;
  source: string;
  destination: string;
  libraries?: string[];
  librariesFile?: string[];
  force?: boolean;
  /** Called with a line that explains why each library is needed. */
  onFinding?: ((explanation: string) => void) | undefined;
}

/** Copies a root file system and adds the libraries that its programs need. Returns how many it added. */
export async function populate(name: string | undefined, options: PopulateOptions, caller: Caller): Promise<number> {
  if ((name === undefined) === (options.sysroot === undefined))
    throw new UsageError("Say where libraries come from: give a toolchain's name or -r SYSROOT, and not both.");
  const source = directoryAt(options.source, "-s");
  const sysroot = options.sysroot === undefined ? undefined : directoryAt(options.sysroot, "-r");
  const destination = checkDestination(options, source, sysroot);
  const forced = forcedLibraries(options);
  for (const directory of [source, sysroot]) if (directory !== undefined) await requireUndamaged(directory);

  const fill = async (sources: LibrarySources, staging: string, signal: AbortSignal) => {
    const fresh = join(staging, "new");
    const { ok, stderr } = await systemOf(settingsOf(options)).run(
      "cp",
      ["--archive", "--reflink=auto", source, fresh],
      { signal },
    );
    if (!ok) {
      const complaint = `${stderr.trim().split("\n")[0]}${remedyForComplaint(stderr)}`;
      throw new XtError(`Could not copy ${options.source} to ${options.destination}: ${complaint}`);
    }
    const findings = new Populator(new Root(fresh), sources).populate(forced);
    reportFindings(findings, sources, options, caller);
    // The old tree goes only once the new one is whole. It is deleted with the staging directory.
    if (occupied(destination)) {
      requireReplaceable(destination, options);
      moveDirectory(destination, join(staging, "old"));
    }
    moveDirectory(fresh, destination);
    return findings;
  };
  const make = (sources: LibrarySources) =>
    caller.cancellable((signal) =>
      withStaging(caller, dirname(destination), options.destination, (staging) => fill(sources, staging, signal)),
    );
  const outcome = await (sysroot
    ? make({ sysroot: new Root(sysroot), runtimes: [] })
    : withSources(name as string, options, caller, make));
  return outcome.filter(({ status }) => status === "copied").length;
}

function directoryAt(path: string, flag: string): string {
  if (path === "" || !existsSync(`${path}/`))
    throw new UsageError(`${flag} ${path} is not a directory. Check the path.`);
  return realPath(path);
}

function checkDestination(options: PopulateOptions, source: string, sysroot: string | undefined): string {
  const { store } = settingsOf(options);
  const given = options.destination;
  if (given === "") throw new UsageError("-d is empty. Name a directory to make.");
  const destination = realPath(given);
  if (isWithin(destination, source))
    throw new UsageError(`The destination ${given} is the source, or inside it. Choose a place outside it.`);
  const protectedPaths = {
    "the source": source,
    "the sysroot": sysroot,
    "the current directory": ".",
    "your home directory": homedir(),
    "xt's store": store,
  };
  if (occupied(destination)) {
    for (const [what, path] of Object.entries(protectedPaths)) {
      if (path && isWithin(realPath(path), destination))
        throw new UsageError(
          `The destination ${given} holds ${what}, which replacing it would delete. Choose another.`,
        );
    }
    requireReplaceable(destination, options);
  }
  requireOutsideStore(destination, store);
  requireWritable(dirname(destination), store);
  return destination;
}

function requireReplaceable(destination: string, { destination: given, force }: PopulateOptions): void {
  if (!force) throw new UsageError(`${given} already exists. Add -f to replace it.`);
  const mount = firstMountUnder(destination);
  if (mount === undefined) return;
  throw new UsageError(
    `${mount} is a mount point, and replacing ${given} would delete what it holds. Unmount it, or choose another destination.`,
  );
}

/** -s and -r can lead into a store, through a result link. */
async function requireUndamaged(directory: string): Promise<void> {
  const object = objectAround(directory);
  if (object && !(await intactEntries(object.root, object.hash)))
    throw new XtError(`${object.root} is damaged. Run \`xt verify --repair\`, then \`xt realize\`.`);
}

function forcedLibraries({ libraries = [], librariesFile = [] }: PopulateOptions): string[] {
  const read = (path: string) => {
    try {
      return readText(path).replace(/#.*/g, "");
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      throw new UsageError(`-L ${path} is not a file that can be read. Give a file with one library on each line.`);
    }
  };
  const names = [...libraries, ...librariesFile.map(read)].flatMap((list) => list.split(/[:\s\u200b\ufeff]+/));
  return [...new Set(names.filter(Boolean))];
}

/** A recipe's output is taken as a sysroot itself. The config is loaded only here, since -r needs none. */
async function withSources<T>(
  name: string,
  options: PopulateOptions,
  caller: Caller,
  use: (sources: LibrarySources) => Promise<T>,
): Promise<T> {
  const project = await loadProject(options, caller);
  const goal = selectOne(project, name);
  const spec = specOf(goal);
  if (spec && spec.target.os !== "linux")
    throw new UsageError(`${name} is for ${spec.target.text}, and only a Linux toolchain has libraries for a root.`);
  const sourcesAt = (path: string): LibrarySources => {
    if (!spec) return { sysroot: new Root(path), runtimes: [] };
    const beside = spec.options.sysroot === undefined ? [] : ["lib64", "lib"];
    return {
      sysroot: new Root(join(path, sysrootPath(spec))),
      runtimes: beside.map((directory) => new Root(join(path, spec.target.text, directory))),
    };
  };
  return withResult(project, goal, options, async (held) => {
    await held.requireIntact();
    return use(sourcesAt(held.path));
  });
}

function reportFindings(
  findings: readonly Finding[],
  { sysroot }: LibrarySources,
  { onFinding, force }: PopulateOptions,
  caller: Caller,
): void {
  for (const finding of findings) onFinding?.(explain(finding));
  for (const warning of strayWarnings(findings)) caller.tell("warning", warning);
  const missing = findings.filter(({ status }) => status === "missing");
  const fatal = missing.filter(({ user }) => user || !force);
  if (fatal.length > 0) throw new XtError(describeMissing(fatal, sysroot.directory));
  for (const { name } of missing) caller.tell("warning", `the forced library ${name} was not found, and is left out.`);
}
