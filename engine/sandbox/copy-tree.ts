import { XtError } from "../../common/errors.js";
import type { System } from "../../common/system.js";
export async function copyTree(system: System, from: string, to: string): Promise<void> {
  const flags = ["--archive", "--no-preserve=links,ownership", "--reflink=auto", "--no-target-directory"];
  const { ok, stderr } = await system.run("cp", [...flags, from, to]);
  if (!ok) throw new XtError(`Could not copy ${from}: ${stderr.trim().split("\n")[0]}`);
}
