import { basename } from "node:path";
import { isSha256, type Sha256 } from "./digest.js";
import { errorMessage, XtError } from "./errors.js";
import { readLink } from "./files.js";
import { inputsOf } from "./record.js";
import type { Store } from "./store.js";

export interface Roots {
  /** The result links that stand, and the object that each points to. */
  live: { link: string; hash: Sha256 }[];
  /** The files in `roots/` whose link is gone, or points elsewhere now. */
  dead: string[];
}

export function readRoots(store: Store): Roots {
  const roots: Roots = { live: [], dead: [] };
  for (const name of store.list("roots").filter(isSha256)) {
    const registration = store.path("roots", name);
    const link = readLink(registration);
    // By its last part alone, since the store can be reached by more than one path.
    const hash = basename((link && follow(link, registration)) ?? "");
    if (link !== undefined && isSha256(hash)) roots.live.push({ link, hash });
    else roots.dead.push(registration);
  }
  return roots;
}

function follow(link: string, registration: string): string | undefined {
  try {
    return readLink(link);
  } catch (error) {
    throw new XtError(
      `xt cannot tell what the result link ${link} needs (${errorMessage(error)}).\n` +
        `Make it readable, or delete ${registration} to let its result go.`,
    );
  }
}

/** Some objects, and all that they were built from. */
export function withBuildInputs(store: Store, hashes: Iterable<Sha256>): Set<Sha256> {
  const inputs = new Map<Sha256, Sha256[]>();
  for (const record of store.records()) {
    inputs.set(record.output.hash, [...(inputs.get(record.output.hash) ?? []), ...inputsOf(record)]);
  }
  const reached = new Set(hashes);
  for (const hash of reached) for (const input of inputs.get(hash) ?? []) reached.add(input);
  return reached;
}
