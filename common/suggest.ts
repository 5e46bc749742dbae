import { distance } from "fastest-levenshtein";

/** The candidate that a mistyped word most likely stands for. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const fold = (text: string) => text.toLowerCase().replace(/[-_]/g, "");
  const score = (candidate: string) => distance(fold(word), fold(candidate));
  const best = [...candidates].sort((a, b) => score(a) - score(b))[0];
  if (best === undefined) return undefined;
  if (score(best) <= Math.max(2, word.length / 3)) return best;
  return candidates.find((name) => word.length > 2 && (name.startsWith(word) || word.startsWith(name)));
}

/** A sentence that offers the nearest candidate, then all of them. */
export function suggest(word: string, candidates: readonly string[], plural: string): string {
  const match = nearest(word, candidates);
  const known = candidates.length === 0 ? `There are no ${plural}.` : `Known ${plural}: ${candidates.join(", ")}.`;
  return match === undefined ? known : `Did you mean "${match}"? ${known}`;
}
