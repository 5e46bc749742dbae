import type { Sha256 } from "../../store/digest.js";
import type { Download } from "../model/recipe.js";
import type { LockedFile, Lockfile } from "./lockfile.js";

/** A file that can satisfy a download. */
export interface Candidate {
  file: string;
  pin: LockedFile;
}

/** Upstream's file, then Debian's. Once the lock pins one, only files with the same hash are acceptable. */
export function acceptableFiles({ upstream, apt, label, custom }: Download, lock: Lockfile): Candidate[] {
  const known = [upstream, apt].flatMap((source): Candidate[] => {
    if (!source) return [];
    // Debian often carries the release unchanged, and then it is the same source wherever it came from.
    const origin = source.sha256 === upstream?.sha256 ? "upstream" : "apt";
    return [{ file: source.file, pin: { version: source.version, origin, sha256: source.sha256 as Sha256 } }];
  });
  const locked = custom ? undefined : lock.section("sources")[label];
  if (!locked) return known;
  const same = known.filter(({ pin }) => pin.sha256 === locked.sha256);
  if (same.length > 0) return same.map(({ file }) => ({ file, pin: locked }));
  const sibling = (locked.origin === "apt" ? apt : upstream) ?? upstream ?? apt;
  return sibling ? [{ file: sibling.file.replace(sibling.version, locked.version), pin: locked }] : [];
}
