import { chmodSync, chownSync, lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import type { System } from "../../common/system.js";
import { removeTree } from "../../store/files.js";
import { PROGRAM_DIRECTORY } from "../root/build-root.js";
import { type Mounts, WRITABLE, writeAccountFiles } from "./bubblewrap.js";
import { linkInputs } from "./inputs.js";
import type { Surroundings } from "./job.js";
import { makeDirectory } from "./modes.js";

const DEVICES = ["null", "zero", "random", "urandom"].map((name) => `/dev/${name}`);

/**
 * Makes a work area into a root for chroot, and gives the command that enters it as an unprivileged user. Root owns
 * all but the writable directories, which is what protects the files that the area shares with the store.
 */
export async function prepareChroot(system: System, mounts: Mounts, surroundings: Surroundings): Promise<string[]> {
  const { tools, inputs, work } = mounts;
  const { uid } = surroundings;
  const own = new Set<string>([...WRITABLE, "script"]);
  for (const name of readdirSync(work)) if (!own.has(name)) removeTree(join(work, name));
  // The store may belong to the very user that the step runs as, as when a container mounts it.
  const isRoots = tools.entries.every(({ path }) => lstatSync(join(tools.path, path)).uid === 0);
  const how = ["--recursive", "--no-dereference", "--preserve=mode,timestamps", isRoots ? "--link" : "--reflink=auto"];
  await copy(system, [...how, "--no-target-directory", tools.path, work]);
  makeDirectory(work);
  writeAccountFiles(work, surroundings);
  await linkInputs(system, inputs, join(work, "in"));
  makeDirectory(join(work, "dev"));
  await copy(system, ["--recursive", "--dereference", "--preserve=mode", ...DEVICES, join(work, "dev")]);
  makeDirectory(join(work, "dev/shm"));
  chmodSync(join(work, "dev/shm"), 0o1777);
  for (const name of WRITABLE) chownSync(join(work, name), uid, uid);
  const user = [`--userspec=+${uid}:+${uid}`, `--groups=+${uid}`];
  return [system.find("chroot") ?? "chroot", ...user, work, `/${PROGRAM_DIRECTORY}/env`, "--chdir=/build"];
}

async function copy(system: System, args: string[]): Promise<void> {
  const { ok, stderr } = await system.run("cp", args);
  if (ok) return;
  throw new XtError(
    `Could not lay out a root for chroot: ${stderr.trim().split("\n")[0]}\n` +
      "Keep the store on a disk with room for it, and with hard links and device files, or allow bubblewrap.",
  );
}
