import { isDeepStrictEqual } from "node:util";
import type { RootContent } from "mdast";
import { labelOf, offerNodes } from "../report/markdown.js";
import { code, paragraph, stringify, strong, text, untrusted } from "../report/markdown-nodes.js";
import type { Replacement } from "../report/replacements.js";
import { plural, printable } from "../support/text.js";
import { type Api, ApiError } from "./api.js";
import type { ApiComment, Remembered } from "./conversation.js";
import type { PullRequest } from "./event.js";
import { nameOf, packFinding, type StoredFinding, unpackFinding } from "./stored.js";

/** More than this in one review can trip GitHub's abuse limit. The rest go in the summary. */
const MAX_INLINE = 30;

export interface FindingAtLine {
  finding: StoredFinding;
  /** In the file at the head. */
  line: number | null;
  /** Its whole fix, if that is one range of this file. */
  suggestion?: Replacement;
}

function bodyOf(
  finding: StoredFinding,
  { note, block }: { note?: string; block?: string } = {},
): string {
  const words = [
    ...labelOf({ ...finding, rule: finding.rule ?? null }),
    text(" — "),
    untrusted(finding.comment),
  ];
  const offer: RootContent[] =
    block === undefined
      ? offerNodes(finding.path, finding)
      : [{ type: "code", lang: "suggestion", value: block }];
  const howToChoose = [
    text("To choose, reply "),
    code("Decided: 1"),
    text(", with any number or your own words."),
  ];
  return `${packFinding(finding)}\n\n${stringify([
    ...(note ? [paragraph(strong(text(note)))] : []),
    paragraph(...words),
    ...offer,
    ...(finding.options ? [paragraph(...howToChoose)] : []),
  ])}`;
}

/** GitHub refuses the whole review for one range that leaves its hunk. */
function isInHunk(patch: string | undefined, first: number, last = first): boolean {
  return [...(patch ?? "").matchAll(/^@@ -\d+(?:,\d+)? \+(\d+)(?:,(\d+))? @@/gm)].some(
    ([, start, count = "1"]) => first >= Number(start) && last < Number(start) + Number(count),
  );
}

/** A suggestion block repeats whole lines, which must leave room in a comment's 65,536 characters. */
const MAX_BLOCK = 10_000;

/** A suggestion block replaces the lines that its comment is on, so the comment goes on those. */
function toComment(
  { finding, line, suggestion }: FindingAtLine,
  patch: string | undefined,
): object | undefined {
  const common = { path: finding.path, side: "RIGHT" };
  if (suggestion) {
    const { start, lastLine, newLines } = suggestion;
    const block = newLines.replaceAll("\r\n", "\n").replace(/\n$/, "");
    const canBeShown = block.length <= MAX_BLOCK && printable(block) === block;
    if (canBeShown && isInHunk(patch, start.line, lastLine))
      return {
        ...common,
        ...(start.line < lastLine && { start_line: start.line, start_side: "RIGHT" }),
        line: lastLine,
        body: bodyOf(finding, { block }),
      };
  }
  return line && isInHunk(patch, line) ? { ...common, line, body: bodyOf(finding) } : undefined;
}

/** Posts one review with the findings that lie in the diff. Returns the comment id of each that landed, by name. */
export async function postReview(
  api: Api,
  pull: PullRequest,
  self: string,
  fresh: readonly FindingAtLine[],
): Promise<[string, number][]> {
  if (fresh.length === 0) return [];
  const base = `/repos/${pull.repository}/pulls/${pull.number}`;
  const patches = new Map(
    (await api.list<{ filename: string; patch?: string }>(`${base}/files`)).map(
      ({ filename, patch }) => [filename, patch],
    ),
  );
  const comments = fresh
    .flatMap((each) => toComment(each, patches.get(each.finding.path)) ?? [])
    .slice(0, MAX_INLINE);
  if (comments.length === 0) return [];
  try {
    const body = `spec-review has ${plural(comments.length, "new comment")}. To decline one, resolve it or reply "Won't fix: reason".`;
    await api.request("POST", `${base}/reviews`, {
      commit_id: pull.headSha,
      event: "COMMENT",
      body,
      comments,
    });
  } catch (error) {
    if (!(error instanceof ApiError) || error.isForbidden) throw error;
    api.notes.add(`Findings with no inline comment are in the summary. ${error.message}`);
  }
  // A review that was refused can exist all the same.
  return (await api.list<ApiComment>(`${base}/comments`)).flatMap(({ id, user, body }) => {
    const finding = user?.login === self ? unpackFinding(body) : undefined;
    return finding && !finding.isGone ? [[nameOf(finding), id]] : [];
  });
}

/** Edits an inline comment whose finding has changed, or is gone. It cannot move, so a new fix shows as a diff. */
export async function updateInline(
  api: Api,
  pull: PullRequest,
  { finding, inline }: Remembered,
  now: StoredFinding | undefined,
): Promise<void> {
  const isSame =
    now?.comment === finding.comment &&
    now.severity === finding.severity &&
    now.quote === finding.quote &&
    isDeepStrictEqual([now.edits, now.options], [finding.edits, finding.options]) &&
    now.path === inline?.storedPath;
  if (!inline || isSame) return;
  const body = now
    ? bodyOf(now)
    : bodyOf(
        { ...finding, edits: undefined, options: undefined, isGone: true },
        { note: `✅ Fixed or withdrawn as of ${pull.headSha.slice(0, 7)}.` },
      );
  await api.request("PATCH", `/repos/${pull.repository}/pulls/comments/${inline.id}`, { body });
  // This needs `contents: write`, which the workflow need not grant.
  if (!now && inline.threadId) {
    await api.optional(
      api.graphql(
        "mutation($threadId: ID!) { resolveReviewThread(input: { threadId: $threadId }) { thread { id } } }",
        { threadId: inline.threadId },
      ),
      'Fixed findings\' conversations stay open; resolving them needs "contents: write".',
      api.notes,
    );
  }
}
