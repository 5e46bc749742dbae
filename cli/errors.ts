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
  EISDIR: "A directory stands where xt needs a file. Move it away, or run `xt verify --repair` if it is in the store.",
  EIO: "The disk reported an error. Check it, then run `xt verify --repair`.",
  ENOMEM: "The machine is out of memory. Lower the job count with -j.",
  EAGAIN: "The machine is out of processes or memory. Lower the job count with -j, or raise `ulimit -u`.",
  EFBIG: "A file grew past the size that is allowed. Raise `ulimit -f`, or set XT_STORE to another file system.",
  ENAMETOOLONG: "That path is too long for the file system. Use shorter names, or fewer levels of directories.",
  ELOOP: "Links on that path lead round in a circle. Remove one of them.",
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
