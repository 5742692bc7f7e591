import type { Body } from "../markdown/body.js";
import { code, sectionName } from "../markdown/prose.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import type { Located } from "../threads/list.js";
import { likeness, wordsKey } from "../threads/similarity.js";
import type { Hit } from "./rule.js";

/** Of a thread's quote, the share of terms that a sentence elsewhere must keep to be its rewrite. */
const REWORDED = 0.8;

/** The hit whose words a thread quotes, wherever they now stand. */
function quotedHit({ target }: Located, hits: readonly Hit[]): Hit | undefined {
  return target && hits.find(({ at }) => at.start < target.end && target.start < at.end);
}

/** The hit that a thread's quote was rewritten into: much the same words, or the same place. */
function rewrittenHit(body: Body, located: Located, hits: readonly Hit[]): Hit | undefined {
  const quote = located.thread.hidden?.quote ?? "";
  const block = body.blockBefore(located.at);
  return (
    hits.find(({ at }) => {
      const { shared, share, namesOtherThings } = likeness(quote, quoteOf(body, at).quote);
      return shared >= 3 && share >= REWORDED && !namesOtherThings;
    }) ?? (located.isOutdated ? hits.find(({ at }) => body.blockAt(at.start) === block) : undefined)
  );
}

/** The further hits that a thread's comment lists, and no more of them than it counts. */
function listedHits(body: Body, comment: string, hits: readonly Hit[]): Hit[] {
  const also = / Also in ([\d,]+) other places?, under (.*)$/.exec(comment);
  const list = also?.[2] ?? / The same kind of defect is at (.*)$/.exec(comment)?.[1];
  if (list === undefined) return [];
  const unnamed = Number(/ and (\d+) more\.$/.exec(list)?.[1] ?? 0);
  const count = also
    ? Number(also[1]?.replaceAll(",", ""))
    : unnamed + (list.match(/`[^`]*`/g)?.length ?? 0);
  const names = new Set(list.match(also ? /"[^"]*"|the opening/g : /`[^`]*`/g)?.map(wordsKey));
  const isNamed = ({ at }: Hit): boolean =>
    names.has(wordsKey(also ? sectionName(body, at.start) : code(quoteOf(body, at).quote)));
  const others = hits.filter((hit) => !isNamed(hit));
  const room = also && unnamed > 0 ? count : unnamed;
  return [...hits.filter(isNamed), ...others.slice(0, room)].slice(0, count);
}

/** Gives each thread the hits that it showed its reader. `rest` are those that none did. */
export function shareOut(
  body: Body,
  threads: readonly Located[],
  hits: readonly Hit[],
): { covered: Map<Located, Hit[]>; rest: Hit[] } {
  const covered = new Map<Located, Hit[]>();
  const free = new Set(hits);
  const give = (located: Located, ...found: (Hit | undefined)[]): void => {
    for (const hit of found)
      if (hit && free.delete(hit)) covered.set(located, [...(covered.get(located) ?? []), hit]);
  };
  for (const each of threads) give(each, quotedHit(each, [...free]));
  for (const each of threads)
    if (!covered.has(each)) give(each, rewrittenHit(body, each, [...free]));
  for (const each of threads) give(each, ...listedHits(body, each.thread.comment, [...free]));
  return { covered, rest: [...free] };
}
