import { chmodSync, lstatSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { sha256 } from "../../store/digest.js";
import { unlessMissing, XtError } from "../../store/errors.js";
import { removeTree } from "../../store/files.js";
import type { Session, StoredTree } from "../../store/session.js";
import type { Store } from "../../store/store.js";
import { type Emit, StepFailure } from "../events.js";
import { labelOf, type Step } from "../graph.js";
import { run } from "../process.js";
import type { CompilerCache } from "./compiler-cache.js";
import { diagnose } from "./diagnose.js";
import { execute, type TimeLimits } from "./execute.js";
import { type Job, type Surroundings, USUAL_SURROUNDINGS } from "./job.js";
import { BuildLog } from "./log.js";
import { copyTree, prepareWorkArea, scriptCommand, type WorkArea } from "./work-area.js";

export interface BuildContext extends TimeLimits {
  session: Session;
  jobserverFd: number;
  emit: Emit;
  signal: AbortSignal;
  logPath: string;
  surroundings?: Surroundings;
  cache?: CompilerCache | undefined;
}

export interface BuildResult extends StoredTree {
  notices: string[];
}

/** Runs a job on this machine and stores its output. It writes no record. */
export async function buildLocally(job: Job, context: BuildContext): Promise<BuildResult> {
  const { session, emit, logPath, cache, surroundings = USUAL_SURROUNDINGS } = context;
  const area = await prepareWorkArea(session, job, { surroundings, cache });
  const log = new BuildLog(logPath, job.step, emit);
  let kept = false;
  try {
    const reason = await execute(area, scriptCommand(area.root, surroundings), { ...context, log });
    if (reason === undefined) {
      const tree = await storeOutput(session, area, logPath);
      await forgetFailure(session.store, job.step);
      return { ...tree, notices: log.notices };
    }
    const directory = await keepFailure(session, job.step, area);
    kept = true;
    throw new StepFailure(await diagnose(reason, logPath, join(directory, "build")));
  } finally {
    log.close();
    if (!kept) await discard(area.directory);
  }
}

async function storeOutput(session: Session, area: WorkArea, logPath: string): Promise<StoredTree> {
  let out = join(area.directory, "out");
  if (!lstatSync(out, { throwIfNoEntry: false })?.isDirectory()) {
    throw new StepFailure({ reason: "Its script removed $out. It must stay a directory: fill it instead.", logPath });
  }
  if (lstatSync(out).dev !== lstatSync(session.directory).dev) {
    const copy = session.scratch();
    await copyTree(out, copy);
    out = copy;
  }
  try {
    return await session.add(out);
  } catch (error) {
    throw error instanceof XtError ? new StepFailure({ reason: `In its output, ${error.message}`, logPath }) : error;
  }
}

/** Where the work area of a step's last failed build is kept, until the step next fails or succeeds. */
export function failedDirectory(store: Store, step: Step): string {
  return store.path("failed", `${step.name}-${sha256(labelOf(step)).slice(0, 8)}`);
}

async function keepFailure(session: Session, step: Step, area: WorkArea): Promise<string> {
  const kept = failedDirectory(session.store, step);
  await forgetFailure(session.store, step);
  chmodSync(area.directory, 0o755);
  if (lstatSync(area.directory).dev === lstatSync(session.directory).dev) renameSync(area.directory, kept);
  else symlinkSync(area.directory, kept);
  return kept;
}

async function forgetFailure(store: Store, step: Step): Promise<void> {
  const kept = failedDirectory(store, step);
  const stats = unlessMissing(() => lstatSync(kept));
  if (stats?.isSymbolicLink()) await discard(`${kept}/`);
  if (stats) await discard(kept);
}

/** A build tree can hold 100,000 files, and deleting those here would hold up every other step. */
async function discard(directory: string): Promise<void> {
  await run("rm", ["-rf", "--", directory], { clean: true });
  removeTree(directory.replace(/\/$/, ""));
}
