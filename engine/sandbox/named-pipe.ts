import { XtError } from "../../common/errors.js";
import type { System } from "../../common/system.js";

/** Makes a named pipe that only this user can open. */
export async function makeFifo(system: System, path: string): Promise<void> {
  const { ok, stderr } = await system.run("mkfifo", ["-m", "600", "--", path]);
  if (ok) return;
  throw new XtError(
    `Could not make a named pipe in the store (${stderr.trim()}).\n` +
      "Check that its disk is not full, or set XT_STORE to a file system that has named pipes.",
  );
}
