import { diffArrays } from "diff/lib/diff/array.js";
import { fold } from "../anchoring/fold.js";

/** Makes curly quotes and dashes plain. Offsets, case and markup do not change. */
export function foldPunctuation(text: string): string {
  return text.replace(/"|(?![ -~])[\p{P}\p{Sm}]/gu, (mark) => {
    const folded = fold(mark, "markup").text;
    return folded.length === mark.length ? folded : mark;
  });
}

/** `find` and `replace` with the document's own quotes and dashes, wherever they only repeat them. */
export function respell(actual: string, find: string, replace: string): [string, string] {
  const words = actual.split(/\s+/);
  const spelled = find.replace(/\S+/g, (word) => {
    const own = words.shift() ?? "";
    return foldPunctuation(own) === foldPunctuation(word) ? own : word;
  });
  if (spelled === find) return [find, replace];
  const pieces = (text: string): string[] => text.match(/[\p{L}\p{N}]+|[\s\S]/gu) ?? [];
  let offset = 0;
  const parts = diffArrays(pieces(find), pieces(replace)).map(({ value, added, removed }) => {
    const text = value.join("");
    if (added) return text;
    offset += text.length;
    return removed ? "" : spelled.slice(offset - text.length, offset);
  });
  return [spelled, parts.join("")];
}
