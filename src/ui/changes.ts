import { diffArrays, diffWordsWithSpace } from "diff";
import { type Body, perBody } from "../markdown/body.js";
import { shortDigest } from "../support/digest.js";
import { masked } from "../threads/anchoring/masking.js";

/** The blocks of a text at the last round. A journal of an earlier release has no `texts`. */
export interface Baseline {
  digests: string[];
  /** With credentials masked, since they are stored. */
  texts?: string[];
}

export interface Piece {
  kind: "same" | "deleted" | "added";
  text: string;
}

/** Old words that are gone, among the new ones that took their place, if any did. */
export interface Rewording {
  /** The block that it is shown above: the first new one, or else the next. */
  start: number;
  line: number;
  pieces: Piece[];
}

const CONTEXT = 40;
/** Past this many edits the two texts have little in common, and a diff by words takes long. */
const MAX_EDITS = 200;

const sourcesOf = (body: Body): string[] =>
  body.blocks.leaves.map(({ start, end }) => body.text.slice(start, end));

export const blockDigests = perBody((body) => sourcesOf(body).map((text) => shortDigest(6, text)));

export function baselineOf(body: Body): Required<Baseline> {
  return { digests: blockDigests(body), texts: sourcesOf(body).map((text) => masked(body, text)) };
}

function piecesBetween(before: string, after: string): Piece[] {
  const parts = after ? diffWordsWithSpace(before, after, { maxEditLength: MAX_EDITS }) : undefined;
  const kept = parts?.reduce(
    (sum, { added, removed, value }) => sum + (added || removed ? 0 : value.trim().length),
    0,
  );
  // Two unrelated blocks share only small words, and would read as noise.
  if (!parts || (kept ?? 0) < Math.min(before.length, after.length) / 3)
    return [{ kind: "deleted", text: before }];
  return parts.map(({ added, removed, value }, index) => {
    if (added || removed) return { kind: added ? "added" : "deleted", text: value };
    const head = index > 0 ? value.slice(0, CONTEXT) : "";
    const tail = index < parts.length - 1 ? value.slice(-CONTEXT) : "";
    return { kind: "same", text: value.length > 2 * CONTEXT ? `${head}…${tail}` : value };
  });
}

/** What was deleted or reworded since the baseline. A block that has only moved is neither. */
export function rewordings(body: Body, { digests, texts }: Baseline): Rewording[] {
  const now = blockDigests(body);
  const [old, present] = [new Set(digests), new Set(now)];
  if (!texts || digests.every((each) => present.has(each))) return [];
  const { leaves } = body.blocks;
  const runs = diffArrays(digests, now);
  const found: Rewording[] = [];
  let [from, to] = [0, 0];
  for (const [index, { added, removed, count }] of runs.entries()) {
    const gone = texts
      .slice(from, removed ? from + count : from)
      .filter((_, at) => !present.has(digests[from + at] ?? ""));
    if (gone.length > 0) {
      const next = runs[index + 1];
      const fresh = leaves
        .slice(to, next?.added ? to + next.count : to)
        .filter((_, at) => !old.has(now[to + at] ?? ""))
        .map(({ start, end }) => masked(body, body.text.slice(start, end)));
      const start = leaves[to]?.start ?? body.text.length;
      const pieces = piecesBetween(gone.join("\n"), fresh.join("\n"));
      found.push({ start, line: body.lines.numberAt(start), pieces });
    }
    if (!added) from += count;
    if (!removed) to += count;
  }
  return found;
}
