import type { LoadedProject } from "../project.js";
import { remoteOffer } from "../remote/offer.js";

/** Why neither this machine nor a worker can run a project's pinned steps. */
export function whyNoWayIn({ config, settings, options, workspace }: LoadedProject): string | undefined {
  return remoteOffer(config, settings.env, options).hasWorkers ? undefined : workspace.sandboxes.whyNoWayIn();
}
