import { labelOf } from "../report/markdown.js";
import { paragraph, stringify, strong, text, untrusted } from "../report/markdown-nodes.js";
import { plural } from "../support/text.js";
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
}

function bodyOf(finding: StoredFinding, note?: string): string {
  const words = [
    ...labelOf({ ...finding, rule: finding.rule ?? null }),
    text(" — "),
    untrusted(finding.comment),
  ];
  return `${packFinding(finding)}\n\n${stringify([...(note ? [paragraph(strong(text(note)))] : []), paragraph(...words)])}`;
}

function isInPatch(patch: string | undefined, line: number): boolean {
  return [...(patch ?? "").matchAll(/^@@ -\d+(?:,\d+)? \+(\d+)(?:,(\d+))? @@/gm)].some(
    ([, start, count = "1"]) => line >= Number(start) && line < Number(start) + Number(count),
  );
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
  const inDiff = fresh
    .filter(({ finding, line }) => line && isInPatch(patches.get(finding.path), line))
    .slice(0, MAX_INLINE);
  if (inDiff.length === 0) return [];
  try {
    const comments = inDiff.map(({ finding, line }) => ({
      path: finding.path,
      line,
      side: "RIGHT",
      body: bodyOf(finding),
    }));
    const body = `spec-review has ${plural(comments.length, "new comment")}. To decline one, resolve it or reply "Won't fix: reason".`;
    await api.request("POST", `${base}/reviews`, {
      commit_id: pull.headSha,
      event: "COMMENT",
      body,
      comments,
    });
  } catch (error) {
    if (!(error instanceof ApiError) || error.isForbidden) throw error;
    api.asides.add(`Findings with no inline comment are in the summary. ${error.message}`);
  }
  // A review that was refused can exist all the same.
  return (await api.list<ApiComment>(`${base}/comments`)).flatMap(({ id, user, body }) => {
    const finding = user?.login === self ? unpackFinding(body) : undefined;
    return finding && !finding.isGone ? [[nameOf(finding), id]] : [];
  });
}

/** Edits an inline comment whose finding has changed, or is gone. */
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
    now.path === inline?.storedPath;
  if (!inline || isSame) return;
  const body = now
    ? bodyOf(now)
    : bodyOf(
        { ...finding, isGone: true },
        `✅ Fixed or withdrawn as of ${pull.headSha.slice(0, 7)}.`,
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
      api.asides,
    );
  }
}
