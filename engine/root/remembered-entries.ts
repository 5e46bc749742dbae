import { readFileSync } from "node:fs";
import type { Sha256 } from "../../store/digest.js";
import { type Entry, encodeTree } from "../../store/tree.js";

/** The entries of a tree, from a memo. The tree's digest vouches for the list, so it needs no schema. */
export function recallEntries(path: string, digest: Sha256): Entry[] | undefined {
  try {
    const entries: Entry[] = JSON.parse(readFileSync(path, "utf8"));
    return encodeTree(entries).root.hash === digest ? entries : undefined;
  } catch {
    return undefined;
  }
}
