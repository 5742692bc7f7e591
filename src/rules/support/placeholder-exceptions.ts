// Tells a placeholder that was left behind from one that is talked about, or left on purpose.
import { isInLayout } from "../../layouts/index.js";
import type { Feature } from "../../layouts/place.js";
import type { Body } from "../../markdown/body.js";
import type { Passage } from "../../markdown/prose.js";

const ABOUT_MARKERS =
  /\b(?:placeholders?|markers?|templates?|replac\w+|remov\w+|resolv\w+|mark(?:s|ed)? (?:with|as))\b/i;

/** It opens a passage or follows a label, and no sentence runs on from it. */
export function standsAsValue(text: string, { index, 0: mark }: RegExpExecArray): boolean {
  return (
    /(?:^[#|\s]*(?:\[.\] )?|[:：][*_]{0,2} ?|\| |\bor )[*_"`[]{0,3}$/.test(
      text.slice(0, index).slice(-200),
    ) &&
    !/^[*_"`\]]{0,3}:?[*_]{0,2} *(?:[\p{Ll}\p{Lo}→=]|None\b|Resol|Items?\b|Markers?\b)/u.test(
      text.slice(index + mark.length, index + mark.length + 30),
    )
  );
}

/** Template text that is an instruction, a part of a path, or the subject of its sentence. */
export function isTemplateMention({ words }: Passage, match: RegExpExecArray): boolean {
  const before = words.slice(Math.max(match.index - 80, 0), match.index);
  const after = words.slice(match.index + match[0].length).slice(0, 40);
  if (!match[0].startsWith("[")) return false;
  // At the end of a sentence, a date is one that the product fills in.
  if (/^\[date\]/i.test(match[0]) && /\p{Ll} $/u.test(before)) return true;
  // These are how a sketch of a screen draws its buttons and fields.
  if (/^\[(?:add|enter)(?: \S+){1,3}\]$/i.test(match[0]) && !/ here\]/i.test(match[0])) return true;
  // A whole sentence in brackets has been filled in, whatever word it opens with.
  if (/^\[your (?:\S+ ){5}/i.test(match[0])) return true;
  if (/^\[NEEDS CLARIFICATION[:\s-]+\S/i.test(match[0]))
    return /specific question|: (?:\.{3}|…|question)\]/i.test(match[0]);
  if (/[/"“'-]$/.test(before) || /^(?:[/"”']|[-.]\w)/.test(after)) return true;
  if (ABOUT_MARKERS.test(`${before} ${after}`)) return true;
  return !standsAsValue(words, match) && (/^\[NEEDS/i.test(match[0]) || !/^[\s.*_|]*$/.test(after));
}

/** The word is being talked about, or is one value of a set, rather than left behind. */
export function isMention({ words }: Passage, { index, 0: mark }: RegExpExecArray): boolean {
  const before = words.slice(Math.max(index - 30, 0), index);
  const after = words.slice(index + mark.length, index + mark.length + 30);
  if (mark === "???") return !/(?:[:=|]|\bis) *$/.test(before) && words.trim() !== mark;
  if (/^[*_]{0,2}:|^[\s>)\]-]*$/.test(after) && /^[\W\d]*$/.test(before)) return false;
  if (/\b(?:placeholders?|markers?|replac\w+|remov\w+)\b|^\W*status\W+$/i.test(before)) return true;
  // Only a bare value is unfilled. "TBD in design", "baseline TBD" and "(TBD)" defer a choice on purpose.
  const isValue =
    /(?:^[#|\s]*(?:\[.\] )?|[:：=|] *|\b(?:is|are|be|still|remains?) +|[.!?] +)[\s*_[]*$/.test(
      words.slice(Math.max(index - 200, 0), index).replace(/[*_]/g, ""),
    );
  const isExplained =
    /^[*_]* +(?:\(|(?:when|once|in|during|after|until|at|by|based|per|pending|with|depending|later)\b)/.test(
      after,
    );
  if (/^(?:TB|待)/i.test(mark) && (!isValue || isExplained)) return true;
  // Unless it opens a note or stands as a value, it names a note in some code, or a thing of the product.
  const runsOn = /\p{L}/u.test(before) && /^ \p{Ll}/u.test(after);
  if (/^(?:TODO|FIXME)/i.test(mark) && (!isValue || runsOn) && !/^[*_]*:/.test(after)) return true;
  // In a list of such words, or as the subject of a phrase, it is being talked about.
  if (
    /^[、，,/] *(?:TODO|TBD|FIXME)|^ +for\b/.test(after) ||
    /(?:TODO|TBD|FIXME)[、，,/] *$/.test(before)
  )
    return true;
  if (mark === "XXX") return !/^[:(]/.test(after) && words.trim() !== mark;
  if (
    /\b(?:an?|the|no|any|each|every|my|your|without|like|as|into|from|status|state|marked|or)\s+$/i.test(
      before,
    )
  )
    return true;
  if (
    /^\s+(?:lists?|items?|comments?|markers?|apps?|notes?|placeholders?|entries|tags?|state|status|column|or|and)\b/i.test(
      after,
    )
  )
    return true;
  return (
    /^(?:,| ?(?:→|->|\/)) *[A-Z_]{3,}/.test(after) ||
    /[A-Z_]{3,}(?:,| ?(?:→|->|\/)) *$/.test(before)
  );
}

/** A table with a column for what is measured has nothing to put there before the work is done. */
export function awaitsMeasurement(body: Body, offset: number): boolean {
  const table = body.blockAt(offset)?.node;
  const [head] = table?.type === "table" ? table.children : [];
  return (
    head !== undefined &&
    /\b(?:current|baseline|actual|measured|results?|before|after)\b/i.test(body.sourceOf(head))
  );
}

/**
 * A layout's documents also track work: what the code has left to do, and fields such as an owner or
 * a sign-off that a later step fills in. There a bare mark counts only in the requirements or the
 * design, where a sentence says that something is open, or in place of a paragraph.
 */
export function isTracking(
  { words, node }: Passage,
  { index, 0: mark }: RegExpExecArray,
  feature: Feature | undefined,
): boolean {
  if (!isInLayout(feature)) return false;
  const [before, after] = [words.slice(0, index), words.slice(index + mark.length)];
  if (feature.role === "tasks" || feature.role === "supporting") return true;
  // A sentence that runs on says how the choice will be made.
  if (/\b(?:is|are|still|remains?) +$/.test(before)) return mark === "TODO" || /^[,;]/.test(after);
  // What was to be written has been written after it.
  if (feature.role === "standing" && /^(?::| [—–-]) \p{Lu}\S* (?:\S+ ){4}/u.test(after))
    return !/archiv|sync/i.test(after);
  const opensParagraph = node.type === "paragraph" && /^[^\p{L}]*$/u.test(before);
  return !opensParagraph || (/^(?:TODO|FIXME)/i.test(mark) && !/^[*_]*(?::|\s*$)/.test(after));
}
