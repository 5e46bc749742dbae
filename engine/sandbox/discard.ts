import { readFileSync, realpathSync } from "node:fs";
import { errorCode, unlessMissing, XtError } from "../../store/errors.js";
import { removeTree } from "../../store/files.js";
import { runHelper } from "../host/helpers.js";

/**
 * Removes a work area, and says whether it is gone. One that has a mount in it, or that this user may not remove, is
 * left for `xt gc`.
 */
export async function discardWorkArea(directory: string): Promise<boolean> {
  const real = unlessMissing(() => realpathSync(directory));
  if (real === undefined) return true;
  if (holdsMount(real)) return false;
  // A build tree can hold 100,000 files, and deleting those in this process would hold up every other step.
  await runHelper("rm", ["-rf", "--one-file-system", "--", real]);
  try {
    removeTree(real);
    return true;
  } catch (error) {
    if (error instanceof XtError || errorCode(error) !== undefined) return false;
    throw error;
  }
}

/** `rm --one-file-system` does not stop at a bind mount from the same file system. */
function holdsMount(directory: string): boolean {
  const table = unlessMissing(() => readFileSync("/proc/self/mountinfo", "utf8")) ?? "";
  const escaped = directory.replace(/[ \t\n\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return table.split("\n").some((line) => `${line.split(" ")[4]}/`.startsWith(`${escaped}/`));
}
