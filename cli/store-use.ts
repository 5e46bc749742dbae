import { dirname, join } from "node:path";
import { bestEffort } from "../common/errors.js";
import type { SessionOptions } from "../store/session.js";
import { say } from "./views/output.js";

const note = (message: string) => say(`note: ${message}`);

/** Tells the user of a wait for the store, and of damage found in it. */
export const STORE_NOTICES: SessionOptions = { onWait: note, onDamage: note };

/** Where the result links are of any project that the current directory lies in. */
export function nearbyLinkDirectories(): string[] {
  const upFrom = (path: string): string[] => [join(path, "xt-out"), ...(path === "/" ? [] : upFrom(dirname(path)))];
  return bestEffort(() => upFrom(process.cwd())) ?? [];
}
