import { errorCode } from "../common/errors.js";

const FORBIDDEN = "You may not use that path. Fix its permissions";

/** Advice for each error code, and extra advice for when the path is in the store. */
const REMEDIES: Record<string, [anywhere: string, inStore?: string]> = {
  ENOSPC: ["The disk is full. Free some space", ", run `xt gc`, or set XT_STORE to a larger disk"],
  EDQUOT: ["The disk is full. Free some space", ", run `xt gc`, or set XT_STORE to a larger disk"],
  EROFS: ["That file system is read-only. Use another place", ": set XT_STORE to a directory that you can write to"],
  EACCES: [FORBIDDEN, ", or set XT_STORE to a directory that you can write to"],
  EPERM: [FORBIDDEN, ", or set XT_STORE to a directory that you can write to"],
  ENOTDIR: ["Part of that path is a file where xt needs a directory. Move it away"],
  EEXIST: ["A file stands where xt needs a directory. Move it away"],
  EISDIR: ["A directory stands where xt needs a file. Move it away", ", or run `xt verify --repair`"],
  EBUSY: ["That path is a mount point. Unmount it, or mount the directory above it instead"],
  EIO: ["The disk reported an error. Check it", ", then run `xt verify --repair`"],
  ENOMEM: ["The machine is out of memory. Lower the job count with -j"],
  EAGAIN: ["The machine is out of processes or memory. Lower the job count with -j, or raise `ulimit -u`"],
  EFBIG: ["A file grew past the size that is allowed. Raise `ulimit -f`", ", or set XT_STORE to another file system"],
  ENAMETOOLONG: ["That path is too long for the file system. Use shorter names, or fewer levels of directories"],
  ELOOP: ["Links on that path lead round in a circle. Remove one of them"],
  EMFILE: ["Too many files are open. Raise the limit with `ulimit -n`, or lower -j"],
};

/** What to do about an error of the operating system. Undefined for any other error. */
export function remedyFor(error: unknown, store: string): string | undefined {
  const [remedy, inStore = ""] = REMEDIES[errorCode(error) ?? ""] ?? [];
  if (remedy === undefined) return undefined;
  // A failed write to an open file has no path, and nearly all of those are in the store.
  const { path, dest = path } = error as { path?: string; dest?: string };
  const isStore = dest === undefined || `${dest}/`.startsWith(`${store}/`) || store.startsWith(`${dest}/`);
  return `${remedy}${isStore ? inStore : ""}.`;
}
