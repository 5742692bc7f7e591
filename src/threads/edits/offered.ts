import { isRecord } from "../../support/json.js";
import { oneLine } from "../../support/text.js";
import type { Offer, Suggestion } from "../thread.js";

const MAX_EDITS = 6;
/** The most characters that a suggestion may find and write. More would bury the comment in the raw file. */
const MAX_EDITS_LENGTH = 2000;
const MAX_OPTIONS = 4;
const MAX_OPTION_LENGTH = 300;

export function readOptions(value: unknown): string[] | undefined {
  const given = (Array.isArray(value) ? value : []).map((each) =>
    typeof each === "string" ? oneLine(each) : "",
  );
  const options = [...new Set(given)].slice(0, MAX_OPTIONS);
  const isShort = options.every(({ length }) => length > 0 && length <= MAX_OPTION_LENGTH);
  return isShort && options.length > 1 ? options : undefined;
}

function readEdits(value: unknown): Suggestion[] | undefined {
  if (!Array.isArray(value) || value.length === 0 || value.length > MAX_EDITS) return undefined;
  const edits = value.flatMap((each) => {
    const { path, find, replace } = isRecord(each) ? each : ({} as Record<string, unknown>);
    if (typeof find !== "string" || typeof replace !== "string") return [];
    return { ...(typeof path === "string" && path && { path }), find, replace };
  });
  const length = edits.reduce((sum, { find, replace }) => sum + find.length + replace.length, 0);
  return edits.length === value.length && length <= MAX_EDITS_LENGTH ? edits : undefined;
}

/** An entry's options, or else its edits. Given both, the options win, since the team has to choose. */
export function readOffered(entry: Record<string, unknown>): Offer {
  const options = readOptions(entry.options);
  const edits = readEdits(entry.edits);
  return options ? { options } : { ...(edits && { edits }) };
}

export function offerIn({ edits, options }: Offer): Offer | undefined {
  return options ? { options } : edits && { edits };
}
