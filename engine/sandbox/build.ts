import { lstatSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import type { Session, StoredTree } from "../../store/session.js";
import { type Emit, StepFailure } from "../run/events.js";
import type { CompilerCache } from "./compiler-cache.js";
import { copyTree } from "./copy-tree.js";
import { diagnose } from "./diagnose.js";
import { discardWorkArea } from "./discard.js";
import { execute, type TimeLimits } from "./execute.js";
import { KeptFailures, type PlaceOf } from "./failures.js";
import type { Mechanism } from "./isolation.js";
import { type Job, type Surroundings, USUAL_SURROUNDINGS } from "./job.js";
import { BuildLog } from "./log.js";
import { withMissingDataHint } from "./missing-data.js";
import { prepareWorkArea, scriptCommand, type WorkArea } from "./work-area.js";

export { failedDirectory } from "./failures.js";

export interface BuildContext extends TimeLimits {
  session: Session;
  mechanism: Mechanism;
  jobserverFd: number;
  emit: Emit;
  signal: AbortSignal;
  logPath: string;
  surroundings?: Surroundings;
  cache?: CompilerCache | undefined;
  placeOf?: PlaceOf | undefined;
}

export interface BuildResult extends StoredTree {
  notices: string[];
}

/** Runs a job on this machine and stores its output. It writes no record. */
export async function buildLocally(job: Job, context: BuildContext): Promise<BuildResult> {
  const { session, emit, logPath, mechanism, cache, surroundings = USUAL_SURROUNDINGS } = context;
  const failures = new KeptFailures(session.store, job.step, context.placeOf);
  const startedAt = Date.now();
  const area = await prepareWorkArea(session, job, { mechanism, surroundings, cache });
  const log = new BuildLog(logPath, job.step, emit);
  let kept = false;
  try {
    const reason = await execute(area, scriptCommand(area.root, surroundings), { ...context, log });
    if (reason === undefined) {
      const tree = await storeOutput(session, area, logPath);
      await failures.forget(startedAt);
      return { ...tree, notices: log.notices };
    }
    const directory = await failures.keep(area.directory, startedAt);
    kept = true;
    throw new StepFailure(withMissingDataHint(await diagnose(reason, logPath, join(directory, "build")), job));
  } finally {
    log.close();
    if (!kept) await discardWorkArea(session.store.system, area.directory);
  }
}

async function storeOutput(session: Session, area: WorkArea, logPath: string): Promise<StoredTree> {
  let out = join(area.directory, "out");
  if (!lstatSync(out, { throwIfNoEntry: false })?.isDirectory()) {
    throw new StepFailure({ reason: "Its script removed $out. It must stay a directory: fill it instead.", logPath });
  }
  // A chroot's output belongs to the step's user, who must not own files of the store.
  if (area.mechanism === "chroot" || lstatSync(out).dev !== lstatSync(session.directory).dev) {
    const copy = session.scratch();
    await copyTree(session.store.system, out, copy);
    out = copy;
  }
  try {
    return await session.add(out);
  } catch (error) {
    throw error instanceof XtError ? new StepFailure({ reason: `In its output, ${error.message}`, logPath }) : error;
  }
}
