import { availableParallelism } from "node:os";

/**
 * The values that a rebuild sees in place of the usual ones. Each is distinctive, so that it is easy to find in an
 * output.
 */
export const ODD = {
  user: "xtauditor",
  uid: 48213,
  hostname: "xtelsewhere",
  umask: 0o027,
  cores: availableParallelism() + 1,
  zoneName: "XTZ",
  locale: "C.UTF-8",
  /** Another year, month, day, weekday, hour, minute and second. */
  clockShift: ((400 * 24 + 7) * 60 + 11) * 60 + 13,
} as const;
