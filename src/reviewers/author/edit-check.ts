import type { Body } from "../../markdown/body.js";
import type { Edit } from "../../support/splice.js";
import { truncate } from "../../support/text.js";
import type { Located } from "../../threads/list.js";
import { offsetOf } from "../../threads/list.js";
import { wordsKey } from "../../threads/similarity.js";
import { growthOf, locateEdit } from "../edits.js";

const BASE_ALLOWANCE = 500;
const MAX_ALLOWANCE = 2000;

export interface CheckedEdit extends Edit {
  /** Set for an edit outside the thread's section: where it is, and why. */
  elsewhere?: string;
}

function checkEdit(body: Body, entry: unknown, located: Located): CheckedEdit | string {
  const { target } = located;
  const edit = locateEdit(
    body,
    entry,
    target !== undefined && body.blockAt(target.start)?.node.type === "heading",
  );
  if (typeof edit === "string") return edit;
  const { find, section, why: reason } = entry as Record<string, unknown>;
  const quoted = JSON.stringify(truncate(String(find), 80));
  const home = body.sectionAt(offsetOf(located));
  const other = [edit.start, Math.max(edit.end - 1, edit.start)]
    .map((offset) => body.sectionAt(offset))
    .find((each) => each !== home);
  if (!other) return edit;
  const title = other.title || "the opening";
  const why = typeof reason === "string" ? reason.trim() : "";
  if (typeof section === "string" && wordsKey(section) === wordsKey(title) && why)
    return { ...edit, elsewhere: `"${title}" (${truncate(why, 120)})` };
  return `${quoted} is outside the thread's section; edit that section, or set "section" to ${JSON.stringify(title)} and give "why"`;
}

/** One thread's edits as spans of the body, or the first reason why they cannot be made. */
export function checkEdits(
  body: Body,
  entries: readonly unknown[],
  located: Located,
): CheckedEdit[] | string {
  if (entries.length === 0 || entries.length > 20) return "a fix needs between 1 and 20 edits";
  const edits: CheckedEdit[] = [];
  for (const entry of entries) {
    const edit = checkEdit(body, entry, located);
    if (typeof edit === "string") return edit;
    edits.push(edit);
  }
  // A longer comment asks for more, and a thread about a long block may want all of it gone.
  const mayAdd = Math.min(BASE_ALLOWANCE + 2 * located.thread.comment.length, MAX_ALLOWANCE);
  const block = located.target && body.blockAt(located.target.start);
  const mayDelete = Math.min(
    (block ? block.end - block.start : 0) + Math.min(BASE_ALLOWANCE, body.text.length / 4),
    MAX_ALLOWANCE,
  );
  const growth = growthOf(edits);
  const removed = edits.reduce((sum, { start, end }) => sum + end - start, 0);
  if (growth > mayAdd)
    return `it adds ${growth} characters, and this thread calls for at most ${mayAdd}`;
  if (-growth > mayDelete || removed > mayDelete + mayAdd)
    return `it deletes or rewrites ${removed} characters, far more than this thread calls for`;
  return edits;
}
