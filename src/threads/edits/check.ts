import { posix } from "node:path";
import { isRecord } from "../../support/json.js";
import { truncate } from "../../support/text.js";
import type { Located } from "../list.js";
import { offsetOf } from "../list.js";
import type { Named } from "../named.js";
import { namedBy } from "../named.js";
import { wordsKey } from "../similarity.js";
import { fillEdit, findAll, locateEdit } from "./locate.js";
import { refusal } from "./refusal.js";
import { type BodyEdit, faultOfAll, keepMovedPunctuation, sizesOf } from "./together.js";

const BASE_ALLOWANCE = 500;
const MAX_ALLOWANCE = 2000;
const MAX_NEW_FILE = 4000;

/** A document that may be edited, and the greatest length that its text may reach. */
export interface Editable extends Named {
  longest?: number;
  /** It is empty and not on disk, and an edit with an empty `find` may write it. */
  isNew?: boolean;
}

/** The thread or finding that edits answer, and the document that holds it. */
export interface Home extends Named, Pick<Located, "target" | "at"> {
  thread: { comment: string };
}

export interface CheckedEdit extends BodyEdit {
  path: string;
  /** Set for an edit outside the thread's section: where it is, and why. */
  elsewhere?: string;
}

/** The file that an edit names. With no name: the thread's own if `find` is there, else the one where it is. */
function fileOf(entry: unknown, home: Home, files: readonly Named[]): Named | string {
  const { path, find } = isRecord(entry) ? entry : ({} as Record<string, unknown>);
  const candidates = path ? namedBy(files, path) : files;
  if (candidates.length === 0)
    return refusal(
      `${JSON.stringify(path)} is not one of the documents that may be edited`,
      `decline, and say what has to change there`,
    );
  const holding = candidates.filter(
    ({ document }) => typeof find === "string" && find.trim() && findAll(document.body, find)[0],
  );
  const likely = holding.length > 0 ? holding : candidates;
  if (likely.some((file) => file.path === home.path)) return home;
  return likely.length === 1
    ? (likely[0] as Named)
    : refusal("an edit could be in several documents", 'give its whole "path"');
}

/** The path of the file that an edit would add, if it is such an edit. */
export function newPathOf(entry: unknown): string | undefined {
  return isRecord(entry) && entry.find === "" && typeof entry.path === "string" && entry.path
    ? posix.normalize(entry.path)
    : undefined;
}

function checkNewFile(
  path: string,
  text: unknown,
  files: readonly Editable[],
): CheckedEdit | string {
  const body = files.find((file) => file.isNew && file.path === path)?.document.body;
  if (!body)
    return refusal(
      `${JSON.stringify(path)} is not a file that may be added`,
      "give the whole path of a Markdown file that this feature lacks, or decline",
    );
  const edit = fillEdit(body, text);
  return typeof edit === "string"
    ? edit
    : { ...edit, path, body, elsewhere: `the new file ${path}` };
}

function checkEdit(
  entry: unknown,
  located: Home,
  files: readonly Editable[],
  mayEditAnywhere: boolean,
): CheckedEdit | string {
  const added = newPathOf(entry);
  if (added && isRecord(entry)) return checkNewFile(added, entry.replace, files);
  const file = fileOf(
    entry,
    located,
    files.filter(({ isNew }) => !isNew),
  );
  if (typeof file === "string") return file;
  const { path } = file;
  const { body } = file.document;
  const span = locateEdit(body, entry);
  if (typeof span === "string") return span;
  const edit = { ...span, body };
  if (file !== located) {
    const { title } = body.sectionAt(edit.start);
    return { ...edit, path, elsewhere: `"${title || "the opening"}" in ${posix.basename(path)}` };
  }
  const { find, section, why: reason } = entry as Record<string, unknown>;
  const quoted = JSON.stringify(truncate(String(find), 80));
  const home = body.sectionAt(offsetOf(located));
  const other = [edit.start, Math.max(edit.end - 1, edit.start)]
    .map((offset) => body.sectionAt(offset))
    .find((each) => each !== home);
  if (!other) return { ...edit, path };
  const title = other.title || "the opening";
  if (mayEditAnywhere) return { ...edit, path, elsewhere: `"${title}"` };
  const why = typeof reason === "string" ? reason.trim() : "";
  if (typeof section === "string" && wordsKey(section) === wordsKey(title) && why)
    return { ...edit, path, elsewhere: `"${title}" (${truncate(why, 120)})` };
  return refusal(
    `${quoted} is outside the thread's section`,
    `edit that section, or set "section" to ${JSON.stringify(title)} and give "why"`,
  );
}

/** One thread's edits as spans of the documents, or the first reason why they cannot be made. */
export function checkEdits(
  entries: readonly unknown[],
  located: Home,
  files: readonly Editable[],
  mayEditAnywhere = false,
): CheckedEdit[] | string {
  if (entries.length === 0 || entries.length > 20) return "a fix needs between 1 and 20 edits";
  const edits: CheckedEdit[] = [];
  for (const entry of entries) {
    const edit = checkEdit(entry, located, files, mayEditAnywhere);
    if (typeof edit === "string") return edit;
    edits.push(edit);
  }
  const { body } = located.document;
  // A longer comment may need more new text, and the fix may be to delete the whole quoted block.
  const mayAdd = Math.min(BASE_ALLOWANCE + 2 * located.thread.comment.length, MAX_ALLOWANCE);
  const block = located.target && body.blockAt(located.target.start);
  const mayDelete = Math.min(
    (block ? block.end - block.start : 0) + Math.min(BASE_ALLOWANCE, body.text.length / 4),
    MAX_ALLOWANCE,
  );
  for (const [edited, { growth, removed }] of sizesOf(edits)) {
    const isNew = files.some((file) => file.isNew && file.document.body === edited);
    const most = isNew ? MAX_NEW_FILE : mayAdd;
    if (growth > most)
      return `it adds ${growth} characters, and this thread calls for at most ${most}`;
    if (-growth > mayDelete || removed > mayDelete + mayAdd)
      return `it deletes or rewrites ${removed} characters, far more than this thread calls for`;
  }
  return faultOfAll(edits, block?.node.type === "heading") ?? keepMovedPunctuation(edits);
}
