import { parseTuple } from "../../recipes/platform/tuple.js";

/** What recipes know of an x86-64 machine that builds in its own root. */
export const SYSTEM_MACHINE = { tuple: parseTuple("x86_64-linux-gnu"), glibcVersion: () => "2.36" };

/** The same, of any x86-64 machine that builds a sample in the pinned root. */
export const PINNED_MACHINE = { ...SYSTEM_MACHINE, pinned: { glibc: "2.17" } };

/** What `lower` needs, for a project with no lock. */
export const contextOn = (machine) => ({ machine: () => machine, lockedVersions: {} });
