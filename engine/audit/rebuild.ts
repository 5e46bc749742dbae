import { existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import { inBatches } from "../../common/process.js";
import type { System } from "../../common/system.js";
import type { Sha256 } from "../../store/digest.js";
import { removeTree } from "../../store/files.js";
import type { BuildRecord } from "../../store/record.js";
import { Session } from "../../store/session.js";
import { Store } from "../../store/store.js";
import { type Failure, StepFailure } from "../run/events.js";
import { type BuildContext, buildLocally, failedDirectory } from "../sandbox/build.js";
import type { Mechanism } from "../sandbox/isolation.js";
import { type Job, rootContentsOf } from "../sandbox/job.js";
import type { Variations } from "./variations.js";

export interface RebuildContext extends Omit<BuildContext, "logPath" | "mechanism" | "surroundings" | "cache"> {
  variations: Variations;
}

/** Where a rebuild that differed or failed is kept: `log`, and either `stored` and `rebuilt`, or `work`. */
export function evidenceDirectory(store: Store, { name, key }: BuildRecord): string {
  return store.path("audits", `${name}-${key.slice(0, 12)}`);
}

/**
 * Builds a step again without the compiler cache, in a temporary store that holds only its inputs. That varies the
 * store's path, and protects the real store's objects, records and logs.
 */
export async function rebuild(
  original: Job,
  record: BuildRecord,
  mechanism: Mechanism,
  context: RebuildContext,
): Promise<Sha256 | Failure> {
  const { session, variations } = context;
  const { system } = session.store;
  const { job, surroundings } = variations.apply(original);
  const evidence = evidenceDirectory(session.store, record);
  const kept = session.scratch();
  const elsewhere = await Session.open(Store.open(session.scratch(), system));
  const keep = () => {
    removeTree(evidence);
    renameSync(kept, evidence);
  };
  try {
    const tools =
      job.isolation === "sandbox" ? [(await job.root.assemble(session, rootContentsOf(job))).output.hash] : [];
    const objects = [...new Set([...job.inputs.values(), ...tools])].map((hash) => session.store.objectPath(hash));
    await linkTrees(system, objects, elsewhere.store.path("objects"));
    const logPath = join(kept, "log");
    const { output } = await buildLocally(job, {
      ...context,
      session: elsewhere,
      mechanism,
      surroundings,
      logPath,
      cache: undefined,
    });
    if (output.hash === record.output.hash) {
      removeTree(evidence);
      return output.hash;
    }
    await keepTree(system, session.store.objectPath(record.output.hash), join(kept, "stored"));
    await keepTree(system, elsewhere.store.objectPath(output.hash), join(kept, "rebuilt"));
    keep();
    return output.hash;
  } catch (error) {
    if (!(error instanceof StepFailure)) throw error;
    const work = failedDirectory(elsewhere.store, job.step);
    if (existsSync(work)) renameSync(work, join(kept, "work"));
    keep();
    const moved = (path: string) => path.replace(work, () => join(evidence, "work"));
    const { buildDirectory, configLog } = error.failure;
    return {
      ...error.failure,
      logPath: join(evidence, "log"),
      ...(buildDirectory !== undefined && { buildDirectory: moved(buildDirectory) }),
      ...(configLog && { configLog: { ...configLog, path: moved(configLog.path) } }),
    };
  } finally {
    elsewhere.close();
    removeTree(elsewhere.store.root);
  }
}

async function keepTree(system: System, tree: string, destination: string): Promise<void> {
  mkdirSync(destination);
  await linkTrees(system, [`${tree}/.`], destination);
}

/** Copies trees into a directory, as hard links where the file system allows them. */
async function linkTrees(system: System, trees: string[], directory: string): Promise<void> {
  const copy = async (how: string): Promise<string | undefined> => {
    for (const batch of inBatches(trees)) {
      const { ok, stderr } = await system.run("cp", ["--archive", how, "--", ...batch, directory]);
      if (!ok) return stderr.trim().split("\n")[0];
    }
    return undefined;
  };
  if ((await copy("--link")) === undefined) return;
  removeTree(directory);
  mkdirSync(directory);
  const complaint = await copy("--reflink=auto");
  if (complaint !== undefined) throw new XtError(`Could not copy into ${directory}: ${complaint}`);
}
