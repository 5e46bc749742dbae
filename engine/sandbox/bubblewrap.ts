import { join } from "node:path";
import type { Entry } from "../../store/tree.js";
import type { RootKind } from "../model/root.js";
import { namespaceFlags } from "./isolation.js";
import type { Surroundings } from "./job.js";
import { makeDirectory, writeFile } from "./modes.js";

/** What a build may write to. Each is a directory of its work area, and has this name under the sandbox's root. */
export const WRITABLE = ["tmp", "build", "out", "xt"] as const;

/** bubblewrap takes 9,000 arguments, and slows with each mount. More inputs than this are copied, and mounted as one. */
export const MAX_INPUT_MOUNTS = 500;

/** Where a sandbox's parts lie on the machine that runs it. */
export interface Mounts {
  root: RootKind;
  tools: { path: string; entries: readonly Entry[] };
  /** By mount name. */
  inputs: ReadonlyMap<string, string>;
  /** Holds `WRITABLE`, `script` and `etc`, and past `MAX_INPUT_MOUNTS` the inputs too, under `in`. */
  work: string;
  /** More writable directories, by their path inside. */
  shared?: ReadonlyMap<string, string>;
}

/** The files of the sandbox's /etc, by name. */
export function accountFiles({ user, uid }: Surroundings): Record<string, string> {
  return { passwd: `${user}:x:${uid}:${uid}::/nonexistent:/bin/sh\n`, group: `${user}:x:${uid}:\n` };
}

export function writeAccountFiles(work: string, surroundings: Surroundings): void {
  makeDirectory(join(work, "etc"));
  for (const [name, text] of Object.entries(accountFiles(surroundings))) writeFile(join(work, "etc", name), text);
}

/** bubblewrap's options for one build, without the command. */
export function sandboxOptions(
  { root, tools, inputs, work, shared }: Mounts,
  { uid, hostname }: Surroundings,
): string[] {
  const options = [...namespaceFlags(root), "--uid", `${uid}`, "--gid", `${uid}`, "--hostname", hostname];
  options.push("--proc", "/proc", "--dev", "/dev", "--ro-bind", join(work, "script"), "/script");
  for (const name of WRITABLE) options.push("--bind", join(work, name), `/${name}`);
  for (const [point, entry] of mountPoints(tools.entries)) {
    if (entry.type === "link" && entry.path === point) options.push("--symlink", entry.target, `/${point}`);
    else options.push("--ro-bind", join(tools.path, point), `/${point}`);
  }
  for (const name of ["passwd", "group"]) options.push("--ro-bind", join(work, "etc", name), `/etc/${name}`);
  if (inputs.size > MAX_INPUT_MOUNTS) options.push("--ro-bind", join(work, "in"), "/in");
  else for (const [name, path] of inputs) options.push("--ro-bind", path, `/in/${name}`);
  for (const [inside, path] of shared ?? []) options.push("--bind", path, inside);
  return [...options, "--remount-ro", "/", "--chdir", "/build"];
}

/** The top of the tool tree, going one deeper in the directories that the sandbox fills too. */
function mountPoints(entries: readonly Entry[]): Map<string, Entry> {
  const points = new Map<string, Entry>();
  for (const entry of entries) {
    const [first = "", second] = entry.path.split("/");
    const isShared = first === "etc" || WRITABLE.some((name) => name === first);
    points.set(isShared && second !== undefined ? `${first}/${second}` : first, entry);
  }
  return points;
}
