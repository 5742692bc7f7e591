import { type Body, perBody } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import { isWithin, type Span } from "../../support/splice.js";

const FENCE = /^[ \t]{0,40}```(?!`)[ \t]*([^\s`]?)[^`\n]*$/gm;

/** A bare fence was meant to open if it follows a gap, a label or a heading, and text comes straight after. */
function opens(text: string, { index, 0: line, 1: language }: RegExpExecArray): boolean {
  const isIntroduced = /(?:\n|:\**|\n#.*)[ \t\r]*\n$/.test(
    text.slice(Math.max(index - 80, 0), index),
  );
  const after = text.slice(index + line.length, index + line.length + 80);
  return Boolean(language) || (isIntroduced && /^\r?\n[ \t]*[^\s`]/.test(after));
}

/** The fence that the author meant as the last of the listing that opens at `start`. */
function intendedEnd(text: string, start: number): number | undefined {
  const fences = new RegExp(FENCE);
  fences.lastIndex = start + 3;
  let depth = 1;
  for (const fence of text.matchAll(fences)) {
    depth += opens(text, fence) ? 1 : -1;
    if (depth === 0) return fence.index + fence[0].length;
  }
  return undefined;
}

/** A listing with listings inside it ends at the first bare fence, and the rest is parsed as prose. */
const restsOfListings = perBody((body): Span[] => {
  const rests: Span[] = [];
  for (const node of body.nodes("code")) {
    const { start, end } = spanOf(node);
    const mayNest = /^(?:md|markdown)$/.test(node.lang ?? "") || node.value.includes("```");
    if (!mayNest || !/^```[^`]/.test(body.text.slice(start, start + 4))) continue;
    if (start < (rests.at(-1)?.end ?? 0)) continue;
    const last = intendedEnd(body.text, start);
    // A fence was forgotten, and what follows is the document's own.
    if (last === undefined) break;
    rests.push({ start: end, end: last });
  }
  return rests;
});

/** The text there was meant as part of a listing, such as the content of another file. */
export function isInRestOfListing(body: Body, offset: number): boolean {
  return isWithin(restsOfListings(body), offset);
}
