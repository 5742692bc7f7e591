export const GRAM = 6;

/** Below this many searches, scanning costs less than building the index. */
const SCANS_BEFORE_INDEXING = 64;

interface Grams {
  mask: number;
  counts: Int32Array;
  /** The first position in each bucket, and for each position the next. Both are stored plus one. */
  heads: Int32Array;
  next: Int32Array;
}

function hashGram(text: string, start: number): number {
  let hash = 0;
  for (let index = start; index < start + GRAM; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** Substring search whose cost for many needles is their length, not the text's length each. */
export class TextIndex {
  #scans = 0;
  #grams?: Grams;
  readonly #found = new Map<string, number[]>();

  constructor(readonly text: string) {}

  private get grams(): Grams {
    if (this.#grams) return this.#grams;
    const size = 2 ** Math.ceil(Math.log2(this.text.length / 2 + 16));
    const grams = {
      mask: size - 1,
      counts: new Int32Array(size),
      heads: new Int32Array(size),
      next: new Int32Array(this.text.length),
    };
    for (let position = this.text.length - GRAM; position >= 0; position--) {
      const bucket = hashGram(this.text, position) & grams.mask;
      grams.next[position] = grams.heads[bucket] ?? 0;
      grams.heads[bucket] = position + 1;
      grams.counts[bucket] = (grams.counts[bucket] ?? 0) + 1;
    }
    this.#grams = grams;
    return grams;
  }

  /** At most how often the text has the gram (a few characters) at `start` of the needle. */
  frequency(needle: string, start: number): number {
    return this.grams.counts[hashGram(needle, start) & this.grams.mask] ?? 0;
  }

  /** Where the needle would begin for each occurrence of its gram at `start`, ascending. */
  alignments(needle: string, start: number): number[] {
    const { heads, next, mask } = this.grams;
    const gram = needle.slice(start, start + GRAM);
    const positions: number[] = [];
    for (let link = heads[hashGram(needle, start) & mask]; link; link = next[link - 1]) {
      if (this.text.startsWith(gram, link - 1)) positions.push(link - 1 - start);
    }
    return positions;
  }

  /** Every position of the needle, ascending. */
  find(needle: string): number[] {
    if (needle === "") return [];
    const positions = this.#found.get(needle) ?? this.search(needle);
    this.#found.set(needle, positions);
    return positions;
  }

  private search(needle: string): number[] {
    if (needle.length < GRAM || this.#scans++ < SCANS_BEFORE_INDEXING) {
      const positions: number[] = [];
      for (let at = this.text.indexOf(needle); at >= 0; at = this.text.indexOf(needle, at + 1)) {
        positions.push(at);
      }
      return positions;
    }
    let rarest = 0;
    for (let start = 1; start + GRAM <= needle.length; start++) {
      if (this.frequency(needle, start) < this.frequency(needle, rarest)) rarest = start;
    }
    return this.alignments(needle, rarest).filter(
      (at) => at >= 0 && this.text.startsWith(needle, at),
    );
  }
}
