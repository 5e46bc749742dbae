import { compareText } from "../../common/text.js";
import { type Sha256, sha256 } from "../../store/digest.js";
import { FIXED_ENVIRONMENT, type Isolation } from "../sandbox/job.js";
import type { Step } from "./graph.js";
import type { Derivation } from "./recipe.js";
import { renderScript } from "./script.js";

/** Raise this when a change to the engine alters what an unchanged script builds. */
const KEY_SCHEME = "2";

/** What every build's key has from this release of xt. */
export const KEY_BASIS = [KEY_SCHEME, FIXED_ENVIRONMENT];

export interface Keyed {
  key: Sha256;
  explanation: Record<string, string>;
}

export interface KeyFacts {
  /** Content addresses by mount name. */
  inputs: ReadonlyMap<string, Sha256>;
  /** Identities by tool name. */
  tools: ReadonlyMap<string, Sha256>;
  isolation: Isolation;
}

/** The key is a hash of the explanation and of nothing else, so the two cannot disagree. */
export function keyOf(facts: [name: string, value: string][]): Keyed {
  const sorted = facts.toSorted(([a], [b]) => compareText(a, b));
  // With no prototype, V8 makes no new object shape for each input's name.
  const explanation: Record<string, string> = Object.create(null);
  for (const [name, value] of sorted) explanation[name] = value;
  return { key: sha256(JSON.stringify(sorted)), explanation };
}

export function buildKey(step: Step<Derivation>, { inputs, tools, isolation }: KeyFacts): Keyed {
  const prefixed = (prefix: string, entries: Iterable<[string, string]>) =>
    [...entries].map(([name, value]): [string, string] => [`${prefix} ${name}`, value]);
  return keyOf([
    ["scheme", KEY_SCHEME],
    ["name", step.name],
    ["script", renderScript(step)],
    ["isolation", isolation],
    ...prefixed("env", Object.entries({ ...FIXED_ENVIRONMENT, ...step.recipe.env })),
    ...prefixed("input", inputs),
    ...prefixed("tool", tools),
  ]);
}
