import { type Edit, overlaps, type Span, splice } from "../support/splice.js";
import { Body, perBody } from "./body.js";
import { isBlank } from "./lines.js";
import { spanOf } from "./nodes.js";

const TITLE = /^[-–—\s]*scratch ?pad[-–—\s:]*$/i;

/** A "Scratchpad" heading over the whole document is only its title, unless dashes surround the word. */
function isTitle(body: Body, title: string, { start, end }: Span): boolean {
  return (
    end === body.text.length &&
    !/^[-–—]/.test(title) &&
    notesIn(body, [{ start: 0, end: start }]).length === 0
  );
}

/** Each scratchpad, from its heading to the next one that is no deeper. */
export const scratchpadsOf = perBody((body): Span[] => {
  if (!/scratch ?pad/i.test(body.text)) return [];
  const pads: Span[] = [];
  body.sections.forEach(({ title, start, depth }, index) => {
    if (!TITLE.test(title) || start < (pads.at(-1)?.end ?? 0)) return;
    const next = body.sections.slice(index + 1).find((section) => section.depth <= depth);
    const pad = { start, end: next?.start ?? body.text.length };
    const isFirst = body.sections.findIndex(({ heading }) => heading) === index;
    if (!isFirst || !isTitle(body, title, pad)) pads.push(pad);
  });
  return pads;
});

/** The body with its scratchpads blanked, so that offsets and lines stay as they are. */
export const withoutScratchpad = perBody((body): Body => {
  const edits = scratchpadsOf(body).map((pad) => ({
    ...pad,
    text: body.text.slice(pad.start, pad.end).replace(/[^\r\n]/g, " "),
  }));
  return edits.length > 0 ? new Body(splice(body.text, edits), body.mdx) : body;
});

/** A paragraph, list item or other block, as whole lines. */
export interface Note extends Span {
  text: string;
  /** The heading that it was jotted under, if any. */
  topic?: string;
}

/** The notes in these parts of a body. Headings only label them. */
export function notesIn(body: Body, parts: readonly Span[]): Note[] {
  const { lines, text } = body;
  return body.blocks.top
    .filter(
      (block) =>
        parts.some((part) => overlaps(part, block)) &&
        !["heading", "thematicBreak", "yaml"].includes(block.node.type),
    )
    .flatMap(({ node }) => (node.type === "list" ? node.children : [node]).map(spanOf))
    .map((span) => {
      const [start, end] = [
        lines.start(lines.numberAt(span.start)),
        lines.start(lines.lastFilledBefore(span.end) + 1),
      ];
      const { title } = body.sectionAt(start);
      return {
        start,
        end,
        text: text.slice(start, end).trim(),
        topic: title && !TITLE.test(title) ? title : undefined,
      };
    })
    .filter((note) => !/^<!--(?:(?!-->)[\s\S])*-->$/.test(note.text));
}

/** The edits that take notes out, with the blank lines that they would leave doubled. */
export function removalsOf({ text }: Body, notes: readonly Note[]): Edit[] {
  const runs: Span[] = [];
  for (const { start, end } of notes) {
    const last = runs.at(-1);
    if (last && isBlank(text.slice(last.end, start))) last.end = end;
    else runs.push({ start, end });
  }
  return runs.map(({ start, end }) => {
    const above =
      /(?<=[\r\n])(?<!\r(?=\n))(?:[ \t]*(?:\r\n|\n|\r))+$/.exec(
        text.slice(Math.max(start - 200, 0), start),
      )?.[0].length ?? 0;
    const isSpacedBelow = /^[ \t]*(?:[\r\n]|$)/.test(text.slice(end, end + 200));
    return { start: isSpacedBelow ? start - above : start, end, text: "" };
  });
}
