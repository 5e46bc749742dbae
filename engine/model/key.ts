import { compareText } from "../../common/text.js";
import { type Sha256, sha256 } from "../../store/digest.js";
import { type Explanation, type Facts, writeFacts } from "../../store/facts.js";
import type { Derivation } from "./recipe.js";
import { renderScript, type Step } from "./step.js";

/** Raise this when a change to the engine alters what an unchanged script builds. */
const KEY_SCHEME = "2";

/** Every build has these variables. */
export const FIXED_ENVIRONMENT = { LC_ALL: "C", TZ: "UTC0", SOURCE_DATE_EPOCH: "1" } as const;

/** What every build's key takes from this release of xt. */
export const KEY_BASIS = [KEY_SCHEME, FIXED_ENVIRONMENT];

export type Isolation = "sandbox" | "none";

export interface Keyed {
  key: Sha256;
  explanation: Record<string, string>;
}

/** What a build's key holds beyond its recipe. */
export interface Circumstances extends Required<Pick<Facts, "input" | "tool">> {
  isolation: Isolation;
}

export function keyOf(facts: Facts): Keyed {
  return hashFacts(writeFacts(facts));
}

/** The key that a record with this explanation must have. */
export function keyOfExplanation(explanation: Explanation): Sha256 {
  return hashFacts(Object.entries(explanation)).key;
}

export function buildKey(step: Step<Derivation>, circumstances: Circumstances): Keyed {
  const env = new Map(Object.entries({ ...FIXED_ENVIRONMENT, ...step.recipe.env }));
  const root = step.recipe.root === "pinned" && {
    root: "pinned",
    link: new Map(Object.entries(step.recipe.links ?? {})),
  };
  return keyOf({ scheme: KEY_SCHEME, name: step.name, script: renderScript(step), env, ...root, ...circumstances });
}

/** The key is a hash of the explanation and of nothing else, so the two cannot disagree. */
function hashFacts(facts: [name: string, value: string][]): Keyed {
  facts.sort(([a], [b]) => compareText(a, b));
  // With no prototype, V8 makes no new object shape for each input's name.
  const explanation: Record<string, string> = Object.create(null);
  for (const [name, value] of facts) explanation[name] = value;
  return { key: sha256(JSON.stringify(facts)), explanation };
}
