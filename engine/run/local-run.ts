import { XtError } from "../../common/errors.js";
import type { RootFetchContext } from "../root/build-root.js";
import { type CompilerCache, compilerCacheFor } from "../sandbox/compiler-cache.js";
import { isolationOf, type Mechanism } from "../sandbox/isolation.js";
import type { Job } from "../sandbox/job.js";
import type { Workspace } from "./workspace.js";

/** How a job runs on this machine. */
export interface LocalRun {
  mechanism: Mechanism;
  cache: CompilerCache | undefined;
}

/** Settles how a job will run here, and fetches its root. It fails if this machine cannot give what the key says. */
export async function prepareLocalRun(job: Job, workspace: Workspace, context: RootFetchContext): Promise<LocalRun> {
  const { sandboxes, store, settings } = workspace;
  const { mechanism, reason } = sandboxes.for(job.root.kind);
  if (job.isolation !== isolationOf(mechanism)) {
    throw new XtError(
      job.root.kind === "pinned"
        ? `It runs in the pinned build root, which xt cannot enter here: ${reason}. ` +
            'Run `xt doctor` for the remedy, or use root: "system".'
        : `No worker ran it, and it cannot have their sandbox here: ${reason}. ` +
            "Mend the remote, or give --no-remote to build without a sandbox.",
    );
  }
  const cache = await compilerCacheFor(job, mechanism, store, settings.compilerCache);
  await job.root.fetch([...job.tools, ...(cache ? [cache.tool] : [])], context);
  return { mechanism, cache };
}
