import { realpathSync } from "node:fs";
import { errorCode, unlessMissing, XtError } from "../../common/errors.js";
import type { System } from "../../common/system.js";
import { removeTree } from "../../store/files.js";
import { mountsUnder } from "../../store/mounts.js";

/**
 * Removes a work area, and says whether it is gone. One that has a mount in it, or that this user may not remove, is
 * left for `xt gc`.
 */
export async function discardWorkArea(system: System, directory: string): Promise<boolean> {
  const real = unlessMissing(() => realpathSync(directory));
  if (real === undefined) return true;
  // `rm --one-file-system` does not stop at a bind mount from the same file system.
  if (mountsUnder(real).length > 0) return false;
  // A build tree can hold 100,000 files, and deleting those in this process would hold up every other step.
  await system.run("rm", ["-rf", "--one-file-system", "--", real]);
  try {
    removeTree(real);
    return true;
  } catch (error) {
    if (error instanceof XtError || errorCode(error) !== undefined) return false;
    throw error;
  }
}
