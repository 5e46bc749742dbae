import { spawnSync } from "node:child_process";

export const CAN_MOUNT = spawnSync("unshare", ["-Urm", "true"]).status === 0;

/** Options that run xt on this machine with some more of bubblewrap's mounts, which only that process sees. */
export function withMounts(...mounts: string[]) {
  return { launcher: ["bwrap", "--unshare-user", "--dev-bind", "/", "/", ...mounts] };
}
