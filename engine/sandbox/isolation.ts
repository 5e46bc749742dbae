import { spawnSync } from "node:child_process";
import { UsageError } from "../../common/errors.js";
import type { System } from "../../common/system.js";
import type { Isolation } from "../model/key.js";

export interface IsolationChoice {
  isolation: Isolation;
  /** Why there is no sandbox. */
  reason?: string;
}

/**
 * Stored files are read-only, and `cp` passes that on to copies that makefiles then append to. The one capability
 * lets a build write to such files of its own. Its inputs are read-only mounts, which no capability opens.
 */
export const NAMESPACE_FLAGS = [
  "--unshare-all",
  "--unshare-user",
  "--die-with-parent",
  "--cap-drop",
  "ALL",
  "--cap-add",
  "CAP_DAC_OVERRIDE",
];

/** Tries bubblewrap once. `XT_SANDBOX=off` skips it, and `XT_SANDBOX=require` refuses to go without. */
export function chooseIsolation(system: System, setting = "auto"): IsolationChoice {
  if (setting === "off") return { isolation: "none", reason: "XT_SANDBOX is off" };
  if (setting !== "auto" && setting !== "require") {
    throw new UsageError(`XT_SANDBOX is ${JSON.stringify(setting)}. Set it to auto, require or off.`);
  }
  const reason = whyNoSandbox(system);
  if (reason === undefined) return { isolation: "sandbox" };
  if (setting === "auto") return { isolation: "none", reason };
  throw new UsageError(`XT_SANDBOX is require, but ${reason}.\nInstall bubblewrap and allow user namespaces.`);
}

function whyNoSandbox(system: System): string | undefined {
  const bwrap = system.find("bwrap");
  if (bwrap === undefined) return "bubblewrap is not installed";
  const args = [...NAMESPACE_FLAGS, "--ro-bind", "/", "/", "--proc", "/proc", "--dev", "/dev", "/bin/sh", "-c", ":"];
  const { status, stderr } = spawnSync(bwrap, args, { env: {}, encoding: "utf8", stdio: ["ignore", "ignore", "pipe"] });
  return status === 0 ? undefined : `bubblewrap cannot start here (${stderr?.trim().split("\n")[0]})`;
}
