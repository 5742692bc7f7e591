import { GRAM, type TextIndex } from "./text-index.js";

const MIN_LENGTH = 16;
const MAX_LENGTH = 300;
const MAX_ERROR_RATE = 0.2;
const MAX_GRAM_FREQUENCY = 200;
const CANDIDATES = 5;
const BAND = 16;

interface Alignment {
  start: number;
  end: number;
  distance: number;
}

/** The stretch of `text` with the least edit distance to the whole needle (Sellers' algorithm). */
function align(needle: string, text: string, from: number, to: number): Alignment {
  const costs = Array.from({ length: needle.length + 1 }, (_, row) => row);
  const starts = costs.map(() => from);
  let best: Alignment = { start: from, end: from, distance: needle.length };
  for (let column = from; column < to; column++) {
    let diagonalCost = 0;
    let diagonalStart = column;
    starts[0] = column + 1;
    for (let row = 1; row <= needle.length; row++) {
      const leftCost = costs[row] as number;
      const leftStart = starts[row] as number;
      const swap = diagonalCost + (needle[row - 1] === text[column] ? 0 : 1);
      const skipNeedle = (costs[row - 1] as number) + 1;
      const cost = Math.min(swap, skipNeedle, leftCost + 1);
      costs[row] = cost;
      starts[row] =
        cost === swap
          ? diagonalStart
          : cost === skipNeedle
            ? (starts[row - 1] as number)
            : leftStart;
      diagonalCost = leftCost;
      diagonalStart = leftStart;
    }
    const distance = costs[needle.length] as number;
    if (distance < best.distance)
      best = { start: starts[needle.length] as number, end: column + 1, distance };
  }
  return best;
}

/** The closest near matches, ascending. Shared grams vote for a few places; only those are aligned. */
export function findClose(index: TextIndex, whole: string): Alignment[] {
  if (whole.length < MIN_LENGTH) return [];
  const needle = whole.slice(0, MAX_LENGTH);
  const votes = new Map<number, number>();
  for (let start = 0; start + GRAM <= needle.length; start++) {
    if (index.frequency(needle, start) > MAX_GRAM_FREQUENCY) continue;
    for (const at of index.alignments(needle, start)) {
      const band = Math.floor(at / BAND);
      votes.set(band, (votes.get(band) ?? 0) + 1);
    }
  }
  const slack = Math.floor(needle.length * MAX_ERROR_RATE);
  const alignments = [...votes]
    .sort(([bandA, votesA], [bandB, votesB]) => votesB - votesA || bandA - bandB)
    .slice(0, CANDIDATES)
    .map(([band]) => {
      const to = Math.min((band + 1) * BAND + needle.length + slack, index.text.length);
      return align(needle, index.text, Math.max(band * BAND - slack, 0), to);
    });
  const least = Math.min(slack, ...alignments.map(({ distance }) => distance));
  return alignments.filter(({ distance }) => distance === least).sort((a, b) => a.start - b.start);
}
