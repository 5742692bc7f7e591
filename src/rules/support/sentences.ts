import { type Body, perBody } from "../../markdown/body.js";
import { type Passage, passagesOf } from "../../markdown/prose.js";
import type { Span } from "../../support/splice.js";

/** Longer runs are cut, so that no pattern can take quadratic time on one huge line. */
export const MAX_SENTENCE = 600;

export interface Sentence extends Span {
  /** The source with line ends and emphasis marks as spaces, at the same offsets. */
  text: string;
  passage: Passage;
}

function split(passage: Passage): Sentence[] {
  const flat = passage.source.replace(/[\r\n*]/g, " ");
  const ends = [
    ...passage.words.matchAll(/(?<!\b(?:e\.g|i\.e|vs|etc|cf))[.!?][*_)"”]{0,3}\s+|[。！？]/g),
  ].map((match) => match.index + match[0].length);
  const sentences: Sentence[] = [];
  let from = 0;
  for (const end of [...ends, flat.length]) {
    while (from < end) {
      const to = Math.min(end, from + MAX_SENTENCE);
      const text = flat.slice(from, to).trimEnd();
      sentences.push({
        text,
        passage,
        start: passage.start + from,
        end: passage.start + from + text.length,
      });
      from = to;
    }
  }
  return sentences;
}

const known = new WeakMap<Passage, Sentence[]>();

export function sentencesIn(passage: Passage): Sentence[] {
  const sentences = known.get(passage) ?? split(passage);
  known.set(passage, sentences);
  return sentences;
}

/** The sentences of those passages that match a cheap test. */
export function sentencesWith(body: Body, hint: RegExp): Sentence[] {
  return passagesOf(body)
    .filter(({ source, isQuoted }) => !isQuoted && hint.test(source))
    .flatMap(sentencesIn)
    .filter(({ text }) => hint.test(text));
}

const trails = perBody((body) => {
  const open: { depth: number; title: string }[] = [];
  return new Map(
    body.sections.map((section) => {
      while ((open.at(-1)?.depth ?? -1) >= section.depth) open.pop();
      open.push(section);
      // The document's own title says nothing about any one part of it.
      const isTitle = (each: { depth: number }): boolean =>
        each !== section && each === body.sections.find(({ depth }) => depth > 0);
      return [
        section,
        open
          .filter((each) => !isTitle(each))
          .map(({ title }) => title.slice(0, 200))
          .join(" / "),
      ];
    }),
  );
});

/** The headings above an offset, outermost first. */
export function headingTrail(body: Body, offset: number): string {
  return trails(body).get(body.sectionAt(offset)) ?? "";
}

/** The paragraph that introduces the list, table or code at this offset. */
export function leadIn(body: Body, offset: number): string {
  const block = body.blockAt(offset);
  const holder = block?.node.type === "paragraph" ? block.within?.list : block;
  const above = holder?.siblings[holder.index - 1];
  return above?.node.type === "paragraph"
    ? body.text.slice(Math.max(above.start, above.end - 200), above.end)
    : "";
}
