import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { UsageError, unlessMissing } from "../../common/errors.js";
import { mountOptionsAt } from "../../store/mounts.js";
import type { Store } from "../../store/store.js";
import type { Isolation } from "../model/key.js";
import type { RootKind } from "../model/root.js";

/** How a step is kept from the machine. */
export type Mechanism = "bubblewrap" | "chroot" | "none";

export interface Sandbox {
  mechanism: Mechanism;
  /** Why it is not bubblewrap. */
  reason?: string;
}

/** What a key says of a mechanism. bubblewrap and chroot give the same bytes, so they share keys. */
export function isolationOf(mechanism: Mechanism): Isolation {
  return mechanism === "none" ? "none" : "sandbox";
}

const SETTINGS = ["auto", "require", "chroot", "off"];

/**
 * Stored files are read-only, and `cp` passes that on to copies that makefiles then append to. In the system's root,
 * one capability lets a build write to such files of its own. A pinned step needs none: its inputs look writable.
 */
export function namespaceFlags(root: RootKind): string[] {
  const capabilities = root === "system" ? ["--cap-add", "CAP_DAC_OVERRIDE"] : [];
  return ["--unshare-all", "--unshare-user", "--die-with-parent", "--cap-drop", "ALL", ...capabilities];
}

/** Finds out, once and only when asked, how this machine can isolate the steps of each root. */
export class Sandboxes {
  private readonly chosen = new Map<RootKind, Sandbox>();

  /** `setting` is the value of `XT_SANDBOX`. */
  constructor(
    private readonly store: Store,
    readonly setting = "auto",
  ) {}

  for(root: RootKind): Sandbox {
    const sandbox = this.chosen.get(root) ?? this.choose(root);
    this.chosen.set(root, sandbox);
    return sandbox;
  }

  /** Why no step can run in the pinned root here. Where chroot would serve, this starts no process. */
  whyNoWayIn(): string | undefined {
    if (this.setting === "auto" && whyNoChroot(this.store) === undefined) return undefined;
    // A sandbox that is required and missing is an error in either root, when a step has to run.
    if (this.setting === "require") return undefined;
    const { mechanism, reason } = this.for("pinned");
    return mechanism === "none" ? reason : undefined;
  }

  private choose(root: RootKind): Sandbox {
    const { setting, store } = this;
    if (!SETTINGS.includes(setting))
      throw new UsageError(`XT_SANDBOX is ${JSON.stringify(setting)}. Set it to auto, require, chroot or off.`);
    if (setting === "off") return { mechanism: "none", reason: "XT_SANDBOX is off" };
    const reason = setting === "chroot" ? "XT_SANDBOX is chroot" : whyNoBubblewrap(store, root);
    if (reason === undefined) return { mechanism: "bubblewrap" };
    if (setting === "require")
      throw new UsageError(`XT_SANDBOX is require, but ${reason}.\nInstall bubblewrap and allow user namespaces.`);
    if (root === "system") return { mechanism: "none", reason };
    const obstacle = whyNoChroot(store);
    return obstacle === undefined
      ? { mechanism: "chroot", reason }
      : { mechanism: "none", reason: `${reason}, and ${obstacle}` };
  }
}

function whyNoBubblewrap({ system }: Store, root: RootKind): string | undefined {
  const bwrap = system.find("bwrap");
  if (bwrap === undefined) return "bubblewrap is not installed";
  const args = [
    ...namespaceFlags(root),
    "--ro-bind",
    "/",
    "/",
    "--proc",
    "/proc",
    "--dev",
    "/dev",
    "/bin/sh",
    "-c",
    ":",
  ];
  const { status, stderr } = spawnSync(bwrap, args, { env: {}, encoding: "utf8", stdio: ["ignore", "ignore", "pipe"] });
  return status === 0 ? undefined : `bubblewrap cannot start here (${stderr?.trim().split("\n")[0]})`;
}

/** What laying out, entering and clearing a chroot takes, by bit number. A default Docker container has them all. */
const CHROOT_CAPABILITIES = {
  CHOWN: 0,
  DAC_OVERRIDE: 1,
  FOWNER: 3,
  KILL: 5,
  SETGID: 6,
  SETUID: 7,
  SYS_CHROOT: 18,
  MKNOD: 27,
};

function whyNoChroot({ root, system }: Store): string | undefined {
  if (process.geteuid?.() !== 0) return "chroot needs root";
  const own = (file: string) => unlessMissing(() => readFileSync(`/proc/self/${file}`, "utf8"));
  // In a user namespace, root cannot make /dev/null.
  if (!/^\s*0\s+0\s+4294967295\s*$/.test(own("uid_map") ?? "0 0 4294967295"))
    return "chroot needs the machine's real root";
  const held = BigInt(`0x${/^CapEff:\s*(\w+)/m.exec(own("status") ?? "")?.[1] ?? "ffffffff"}`);
  const [lacking] = Object.entries(CHROOT_CAPABILITIES).find(([, bit]) => ((held >> BigInt(bit)) & 1n) === 0n) ?? [];
  if (lacking !== undefined) return `chroot needs the capability CAP_${lacking}`;
  if (mountOptionsAt(root).includes("nodev")) return "chroot needs a store that is not mounted nodev";
  return system.find("chroot") === undefined ? "chroot is not installed" : undefined;
}
