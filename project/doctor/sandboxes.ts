import type { RootKind } from "../../engine/model/root.js";
import { type Sandbox, Sandboxes } from "../../engine/sandbox/isolation.js";
import type { LoadedProject } from "../project.js";
import { remoteOffer } from "../remote/offer.js";

/** How the steps of one root are kept from this machine. */
export interface RootSandbox extends Sandbox {
  root: RootKind;
  /** Why those steps can run neither here nor on a worker, with the remedy. */
  fault?: string;
}

const NO_WAY_IN =
  "Pinned steps cannot run here. Install bubblewrap and allow user namespaces, or run as root for chroot, " +
  'with XT_SANDBOX unset. To build with this machine\'s own tools instead, use root: "system".';
const REQUIRED = "XT_SANDBOX is require, so no step can run here. Install bubblewrap and allow user namespaces.";

export function findSandbox({ workspace, config, settings, options }: LoadedProject, root: RootKind): RootSandbox {
  const isRequired = workspace.sandboxes.setting === "require";
  // A build throws where a required sandbox is missing, and a diagnosis has to go on.
  const sandbox = (isRequired ? new Sandboxes(workspace.store) : workspace.sandboxes).for(root);
  if (sandbox.mechanism === "bubblewrap") return { root, ...sandbox };
  const fault = isRequired ? REQUIRED : root === "pinned" && sandbox.mechanism === "none" ? NO_WAY_IN : undefined;
  const { hasWorkers } = remoteOffer(config, settings.env, options);
  return { root, ...sandbox, ...(isRequired && { mechanism: "none" }), ...(fault && !hasWorkers && { fault }) };
}

/** Whether bubblewrap is installed, was tried, and did not start. */
export function bubblewrapFails({ workspace }: LoadedProject, { mechanism }: Sandbox): boolean {
  const isTried = ["auto", "require"].includes(workspace.sandboxes.setting);
  return isTried && mechanism !== "bubblewrap" && workspace.store.system.find("bwrap") !== undefined;
}
