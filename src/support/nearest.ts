import { distance } from "fastest-levenshtein";

/** Suggestions are a courtesy, so a huge document gets them from its first candidates only. */
const MAX_CANDIDATES = 300;
const MAX_LENGTH = 100;

/** The candidate that `wanted` most likely meant, if any is close. */
export function nearest(wanted: string, candidates: readonly string[]): string | undefined {
  const target = wanted.toLowerCase().slice(0, MAX_LENGTH);
  let best: string | undefined;
  let bestScore = 0.5;
  for (const candidate of candidates.slice(0, MAX_CANDIDATES)) {
    const text = candidate.toLowerCase().slice(0, MAX_LENGTH);
    const changed = distance(target, text) / Math.max(target.length, text.length, 1);
    const isPart =
      Math.min(target.length, text.length) >= 4 && (text.includes(target) || target.includes(text));
    const score = isPart ? changed / 2 : changed;
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}
