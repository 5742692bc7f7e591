import { fold } from "./anchoring/fold.js";

const STOP_WORDS = new Set(
  `a about add after all also an and any are as at be because been before but by can could define defined
  describe do document does for from give has have here how if in instead into is it its just may missing
  more must need needs never no not nothing of on once only or other say says section should so spec specified
  specify state stated such than that the their them then there these they this to too use used was what when
  where which while who will with without would you`.split(/\s+/),
);

const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}]+/gu;

/** Equal for two texts that differ only in case, spacing and markup. */
export function wordsKey(text: string): string {
  return fold(text, "markup").text || text.trim();
}

const stem = (word: string): string =>
  word.replace(/(?<=\p{L}{3})(?:ing|ies|ed|es|s|e|y)$/u, "").slice(0, 6);

/** Each pair of neighbouring words, but for pairs such as "of the". */
export function phrasesOf(text: string): Set<string> {
  const spaced = text.toLowerCase().replace(UNSPACED, (run) => ` ${[...run].join(" ")} `);
  const words = spaced.match(/[\p{L}\p{M}]+|\p{N}+/gu) ?? [];
  return new Set(
    words.slice(1).flatMap((word, index) => {
      const pair = [words[index] ?? "", word];
      return pair.every((each) => STOP_WORDS.has(each)) ? [] : [pair.map(stem).join(" ")];
    }),
  );
}

/** Crude stems of the words that carry meaning; character pairs in scripts without spaces. */
export function termsOf(text: string): Set<string> {
  const terms = new Set<string>();
  const spaced = text.toLowerCase().replace(UNSPACED, (run) => {
    for (let index = 0; index < run.length - 1; index++) terms.add(run.slice(index, index + 2));
    return " ";
  });
  for (const [word] of spaced.matchAll(/[\p{L}\p{M}]{2,}|\p{N}+/gu)) {
    if (!STOP_WORDS.has(word)) terms.add(stem(word));
  }
  return terms;
}

export interface Likeness {
  /** Terms in common. */
  shared: number;
  /** Their share of the shorter text, from 0 to 1. */
  share: number;
  /** Each names a number or a piece of code that the other does not. */
  namesOtherThings: boolean;
}

export function likeness(a: string, b: string): Likeness {
  const [termsA, termsB] = [termsOf(a), termsOf(b)];
  const shared = [...termsA].filter((term) => termsB.has(term)).length;
  const lacks = (text: string, other: string): boolean => {
    const known = new Set(other.match(/\w+/g));
    return (text.match(/\d+|`[^`]+`/g) ?? []).some((name) =>
      name.match(/\w+/g)?.some((word) => !known.has(word)),
    );
  };
  return {
    shared,
    share: shared / Math.max(Math.min(termsA.size, termsB.size), 1),
    namesOtherThings: lacks(a, b) && lacks(b, a),
  };
}

/** True only when two comments plainly say one thing. In doubt it is false. */
export function saysTheSame(a: string, b: string): boolean {
  if (wordsKey(a) === wordsKey(b)) return true;
  const { shared, share, namesOtherThings } = likeness(a, b);
  return shared >= 3 && share >= 0.6 && !namesOtherThings;
}
