import { compareText, groupBy } from "../support/collections.js";
import { oneLine, truncate } from "../support/text.js";
import { toName } from "../threads/syntax/marker.js";
import type { Reply } from "../threads/thread.js";
import type { Api } from "./api.js";
import type { ActionJob } from "./delivery.js";
import type { PullRequest } from "./event.js";
import { isVerdict, readReplies } from "./replies.js";
import {
  nameOf,
  type StoredFinding,
  type StoredSummary,
  unpackFinding,
  unpackSummary,
} from "./stored.js";

export interface ApiComment {
  id: number;
  body: string;
  user: { login: string } | null;
  in_reply_to_id?: number;
  created_at?: string;
}

/** A finding that an earlier run left on the pull request, and what maintainers said to it. */
export interface Remembered {
  finding: StoredFinding;
  replies: Reply[];
  isDismissed: boolean;
  /** For a finding with an inline comment. */
  inline?: { id: number; threadId?: string; storedPath: string };
}

export interface PullMemory {
  self: string;
  summary?: { id: number; body: string; stored: StoredSummary };
  findings: Remembered[];
}

interface ReviewThread {
  id: string;
  isResolved: boolean;
  resolvedBy?: { login: string } | null;
  comments: { nodes: { fullDatabaseId: string | null }[] };
}

interface ThreadsPage {
  repository?: {
    pullRequest?: {
      reviewThreads: {
        nodes: ReviewThread[];
        pageInfo?: { hasNextPage: boolean; endCursor: string };
      };
    };
  };
}

const THREADS_QUERY = `query($owner: String!, $name: String!, $number: Int!, $cursor: String) {
  repository(owner: $owner, name: $name) { pullRequest(number: $number) {
    reviewThreads(first: 100, after: $cursor) {
      nodes { id isResolved resolvedBy { login } comments(first: 1) { nodes { fullDatabaseId } } }
      pageInfo { hasNextPage endCursor }
    }
  } }
}`;

/** Without GraphQL no conversation shows as resolved, which can only keep the gate shut. */
async function reviewThreads(
  api: Api,
  { repository, number }: PullRequest,
): Promise<ReviewThread[]> {
  const [owner, name] = repository.split("/");
  const threads: ReviewThread[] = [];
  for (let cursor: string | undefined, pages = 0; pages < 100; pages++) {
    const page = (
      await api.optional(
        api.graphql<ThreadsPage>(THREADS_QUERY, { owner, name, number, cursor }),
        "Resolved conversations could not be read, so their findings still count.",
      )
    )?.repository?.pullRequest?.reviewThreads;
    threads.push(...(page?.nodes ?? []));
    if (!page?.pageInfo?.hasNextPage) break;
    cursor = page.pageInfo.endCursor;
  }
  return threads;
}

/** Whether a login may write to the repository. If GitHub will not say, it may not. */
function permissionCheck(
  api: Api,
  { repository }: PullRequest,
): (login: string) => Promise<boolean> {
  const answers = new Map<string, Promise<{ permission?: string } | undefined>>();
  return async (login) => {
    const answer =
      answers.get(login) ??
      api.optional(
        api.request<{ permission?: string }>(
          "GET",
          `/repos/${repository}/collaborators/${encodeURIComponent(login)}/permission`,
        ),
        `${login} could not be confirmed to have write access, so cannot decline or decide a finding.`,
      );
    answers.set(login, answer);
    return ["admin", "maintain", "write"].includes((await answer)?.permission ?? "");
  };
}

/** Reads what the pull request remembers, trusting only comments that this token's identity wrote. */
export async function readMemory({ api, pull, checkout }: ActionJob): Promise<PullMemory> {
  const { repository, number } = pull;
  const self = await api.identity();
  const general = await api.list<ApiComment>(`/repos/${repository}/issues/${number}/comments`);
  const inline = await api.list<ApiComment>(`/repos/${repository}/pulls/${number}/comments`);
  const isOwn = ({ user }: ApiComment): boolean => user?.login === self;
  const mayWrite = permissionCheck(api, pull);

  // Anyone may comment on a public repository, and their words must neither open the gate nor reach a model.
  const maintainersReplies = async (comments: readonly ApiComment[]): Promise<Reply[]> => {
    const replies: Reply[] = [];
    for (const { user, body } of comments) {
      if (user && (await mayWrite(user.login))) {
        replies.push({ author: toName(user.login), text: truncate(oneLine(body), 1000) || "…" });
      }
    }
    return replies;
  };

  const [summary] = general.filter(isOwn).flatMap(({ id, body }) => {
    const stored = unpackSummary(body);
    return stored ? [{ id, body, stored }] : [];
  });
  const posted = inline
    .filter((comment) => isOwn(comment) && !comment.in_reply_to_id)
    .flatMap(({ id, body }) => {
      const finding = unpackFinding(body);
      return finding && !finding.isGone ? [{ id, finding }] : [];
    });
  const threads = new Map(
    (posted.length > 0 ? await reviewThreads(api, pull) : []).map((thread) => [
      thread.comments.nodes[0]?.fullDatabaseId,
      thread,
    ]),
  );
  const answers = groupBy(inline, (comment) => comment.in_reply_to_id);
  const verdicts = general.filter(({ body }) => isVerdict(body.trim()));

  const findings = new Map<string, Remembered>();
  const known: { id?: number; finding: StoredFinding }[] = [
    ...(summary?.stored.findings ?? []).map((finding) => ({ finding })),
    ...posted,
  ];
  const renames = checkout.renamesSince(summary?.stored.head ?? pull.baseSha);
  for (const { id, finding: stored } of known) {
    const finding = { ...stored, path: renames.get(stored.path) ?? stored.path };
    const thread = id === undefined ? undefined : threads.get(String(id));
    const comments = [
      ...(id === undefined ? [] : (answers.get(id) ?? [])),
      ...verdicts.filter(({ body }) => body.split(/[^\w-]+/).includes(finding.id)),
    ].sort((a, b) => compareText(a.created_at ?? "", b.created_at ?? ""));
    const resolver = thread?.isResolved ? thread.resolvedBy?.login : undefined;
    const { replies, isDismissed, warnings } = readReplies(
      finding,
      await maintainersReplies(comments),
      resolver && (await mayWrite(resolver)) ? resolver : undefined,
    );
    for (const warning of warnings) api.setbacks.add(warning);
    findings.set(nameOf(finding), {
      finding,
      replies,
      isDismissed,
      inline: id === undefined ? undefined : { id, threadId: thread?.id, storedPath: stored.path },
    });
  }
  return { self, summary, findings: [...findings.values()] };
}
