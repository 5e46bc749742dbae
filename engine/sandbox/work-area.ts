import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { XtError } from "../../store/errors.js";
import { removeTree } from "../../store/files.js";
import type { Session } from "../../store/session.js";
import { findProgram } from "../host/programs.js";
import { PROGRAM_DIRECTORY } from "../host/tools.js";
import { run } from "../process.js";
import { renderScript } from "../script.js";
import { sandboxOptions, WRITABLE, writeAccountFiles } from "./bubblewrap.js";
import type { CompilerCache } from "./compiler-cache.js";
import { FIXED_ENVIRONMENT, type Job, type Surroundings } from "./job.js";
import { toolRoot } from "./tool-root.js";

/** Ahead of the host's programs on PATH, and empty unless the compiler cache is on. */
const SHIM_DIRECTORY = "tmp/.shims";

/** In an unsandboxed build's scratch directory: a link to its work area, for whoever clears up after a crash. */
export const OUTSIDE_LINK = "outside";

/** A build's directories, and how to run something inside them. */
export interface WorkArea {
  /** On the host. Holds `build`, `out` and the rest. */
  directory: string;
  /** What that directory is called inside: "" in a sandbox. */
  root: string;
  /** Goes before a command to run it inside. */
  launcher: string[];
  env: Record<string, string>;
}

export interface WorkAreaOptions {
  surroundings: Surroundings;
  cache?: CompilerCache | undefined;
  /** An earlier build's directory, to enter again. */
  reuse?: string;
}

/** The whole environment of a build whose directories lie under `root`. */
export function buildEnvironment({ step }: Job, root: string, surroundings: Surroundings): Record<string, string> {
  return {
    PATH: `${root}/${SHIM_DIRECTORY}:${root}/${PROGRAM_DIRECTORY}`,
    HOME: "/nonexistent",
    TMPDIR: `${root}/tmp`,
    ...FIXED_ENVIRONMENT,
    ...step.recipe.env,
    ...surroundings.env,
    out: `${root}/out`,
    build: `${root}/build`,
    prefix: `${root}/xt`,
  };
}

/** The command that runs a build's script inside. */
export function scriptCommand(root: string, { umask }: Surroundings): string[] {
  const setup = `umask ${umask.toString(8)}; . "$0"`;
  return [`${root}/${PROGRAM_DIRECTORY}/bash`, "--noprofile", "--norc", "-euc", setup, `${root}/script`];
}

export async function prepareWorkArea(session: Session, job: Job, options: WorkAreaOptions): Promise<WorkArea> {
  const { surroundings, cache, reuse } = options;
  const sandboxed = job.isolation === "sandbox";
  const directory = reuse ?? (sandboxed ? session.scratch() : outsideDirectory(session));
  const root = sandboxed ? "" : directory;
  for (const name of WRITABLE) mkdirSync(join(directory, name), { recursive: true, mode: 0o755 });
  writeFileSync(join(directory, "script"), renderScript(job.step, root));
  const inputs = new Map([...job.inputs].map(([name, hash]) => [name, session.store.objectPath(hash)]));
  const env = buildEnvironment(job, root, surroundings);

  const ccache = cache?.tool.programs.ccache;
  linkPrograms(join(directory, SHIM_DIRECTORY), ccache ? cache.compilers.map((name) => [name, ccache]) : []);
  if (!sandboxed) {
    linkPrograms(
      join(directory, PROGRAM_DIRECTORY),
      job.tools.flatMap((tool) => Object.entries(tool.programs)),
    );
    await copyInputs(inputs, join(directory, "in"));
    return { directory, root, launcher: [], env: { ...env, ...cache?.env(cache.directory) } };
  }

  // The cache's files come along, but not its place on PATH, where a `configure` could find it.
  const offPath = cache && [{ ...cache.tool, entries: async () => (await cache.tool.entries()).filter(isOffPath) }];
  const { output, entries } = await toolRoot(session, [...job.tools, ...(offPath ?? [])]);
  writeAccountFiles(directory, surroundings);
  const tools = { path: session.store.objectPath(output.hash), entries };
  const shared = new Map(cache && [["/ccache", cache.directory]]);
  const launcher = [
    findProgram("bwrap") ?? "bwrap",
    ...sandboxOptions({ tools, inputs, work: directory, shared }, surroundings),
  ];
  return { directory, root, launcher, env: { ...env, ...cache?.env("/ccache") } };
}

function isOffPath({ path }: { path: string }): boolean {
  return !path.startsWith(`${PROGRAM_DIRECTORY}/`);
}

function linkPrograms(directory: string, programs: [name: string, path: string][]): void {
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  for (const [name, path] of new Map(programs)) symlinkSync(path, join(directory, name));
}

/** make cannot work under a path with a space, and the store's may have one. */
function outsideDirectory(session: Session): string {
  const scratch = session.scratch();
  const isPlain = (path: string) => /^[\w/.+-]+$/.test(realpathSync(path));
  if (isPlain(scratch)) return realpathSync(scratch);
  const directory = mkdtempSync(join(realpathSync(isPlain(tmpdir()) ? tmpdir() : "/tmp"), "xt-build-"));
  symlinkSync(directory, join(scratch, OUTSIDE_LINK));
  return directory;
}

/** With no read-only mounts, only a copy keeps a script from changing the store. */
async function copyInputs(inputs: ReadonlyMap<string, string>, directory: string): Promise<void> {
  removeTree(directory);
  mkdirSync(directory);
  for (const [name, path] of inputs) await copyTree(path, join(directory, name));
  // As in the sandbox, a script can then write to what it copies from them.
  if (inputs.size > 0) await run("chmod", ["-R", "u+w", directory], { clean: true });
}

export async function copyTree(from: string, to: string): Promise<void> {
  const flags = ["--archive", "--no-preserve=links,ownership", "--reflink=auto", "--no-target-directory"];
  const { ok, stderr } = await run("cp", [...flags, from, to], { clean: true });
  if (!ok) throw new XtError(`Could not copy ${from}: ${stderr.trim().split("\n")[0]}`);
}
