import { memoPath, writeMemo } from "../../../store/fingerprint.js";
import { describeTree } from "../../../store/scan.js";
import type { Store } from "../../../store/store.js";
import type { Entry } from "../../../store/tree.js";
import { PART_MEMOS } from "../../../store/unrecorded.js";
import type { SeedPart } from "../../model/root.js";
import { recallEntries } from "../remembered-entries.js";

function memoOf(store: Store, { address }: SeedPart): string {
  return memoPath(store, PART_MEMOS, address);
}

export function rememberEntries(store: Store, part: SeedPart, entries: readonly Entry[]): void {
  writeMemo(memoOf(store, part), entries);
}

/** The entries of a part that is in the store. */
export async function entriesOfPart(store: Store, part: SeedPart): Promise<Entry[]> {
  const known = recallEntries(memoOf(store, part), part.address);
  if (known) return known;
  const entries = await describeTree(store.objectPath(part.address));
  rememberEntries(store, part, entries);
  return entries;
}
