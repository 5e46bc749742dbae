import { count } from "../../common/format.js";
import type { SeedOutcome } from "../build-request.js";

/** Why packages are missing, if any is. Their causes are mostly one, so only the first is told in full. */
export function seedProblem(outcome: SeedOutcome | undefined): string | undefined {
  const [first, ...others] = outcome?.problems ?? [];
  return others.length === 0 ? first : `${first}\nxt could not get ${count(others.length, "other package")} either.`;
}
