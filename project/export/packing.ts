import type { System } from "../../common/system.js";
export interface Packing {
  system: System;
  /** The directory to pack. Its own name is the archive's top directory. */
  tree: string;
  file: string;
  signal: AbortSignal;
}
