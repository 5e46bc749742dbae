import type { Sha256 } from "./digest.js";

/** What a caller knows of objects that no record names, such as the parts of a pinned root. */
export interface Unrecorded {
  names: ReadonlyMap<Sha256, string>;
  /** The objects behind a tool, by its identity in keys. */
  ofTool: ReadonlyMap<Sha256, readonly Sha256[]>;
}

/** The folder of the cache that lists the files of each part, under the part's address. */
export const PART_MEMOS = "parts";
