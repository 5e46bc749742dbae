import { errorCode, errorMessage, XtError } from "../store/errors.js";

const READ_ONLY = "xt cannot write there. Fix the permissions, or set XT_STORE to a directory that you can write to.";
const FULL = "The disk is full. Free some space, run `xt gc`, or set XT_STORE to a larger disk.";
const REMEDIES: Record<string, string> = {
  ENOSPC: FULL,
  EDQUOT: FULL,
  EROFS: "That file system is read-only. Set XT_STORE to a directory that you can write to.",
  EACCES: READ_ONLY,
  EPERM: READ_ONLY,
  ENOTDIR: "Part of that path is a file where xt needs a directory. Move it away.",
  EEXIST: "A file stands where xt needs a directory. Move it away.",
  EISDIR: "A directory stands where xt needs a file. Move it away.",
  EMFILE: "Too many files are open. Raise the limit with `ulimit -n`, or lower -j.",
};

/** What to tell the user about an error that ended a command, and the status to exit with. */
export function describeError(error: unknown): { message: string; exitCode: number } {
  if (error instanceof XtError) return { message: error.message, exitCode: error.exitCode };
  if (process.env.XT_DEBUG && error instanceof Error) return { message: error.stack ?? error.message, exitCode: 1 };
  const remedy =
    REMEDIES[errorCode(error) ?? ""] ??
    "xt did not expect this. Run it again with XT_DEBUG=1, and report what that prints.";
  return { message: `${errorMessage(error)}\n${remedy}`, exitCode: 1 };
}
