import { decodeRoughly } from "../files/encoding.js";
import { memoryCache } from "../models/cache.js";
import { selectDocuments } from "../project/selection.js";
import { isUnforeseen } from "../project/skipped.js";
import { fileSource, memorySource } from "../project/source.js";
import { formatMarkdown, type Guide } from "../report/markdown.js";
import {
  code,
  link,
  paragraph,
  stringify,
  strong,
  text,
  untrusted,
} from "../report/markdown-nodes.js";
import { locateFix } from "../report/replacements.js";
import { keepText } from "../review/history.js";
import type { FileReport, Report, Reviewed } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { groupBy } from "../support/collections.js";
import { errorMessage } from "../support/errors.js";
import { compose } from "../threads/document.js";
import { describeThreads } from "../threads/list.js";
import { rank } from "../threads/thread.js";
import { ApiError } from "./api.js";
import { type PullMemory, readMemory } from "./conversation.js";
import {
  type ActionJob,
  type Delivered,
  fileGuide,
  offlineNotice,
  type Refused,
  supersededNotice,
} from "./delivery.js";
import type { PullRequest } from "./event.js";
import { type FindingAtLine, postReview, updateInline } from "./inline.js";
import { findingsToStore, restoreThreads } from "./restore.js";
import { nameOf, packSummary, type StoredSummary, summaryCache } from "./stored.js";

const MAX_BODY = 65_000;

interface PullReview {
  report: Report;
  current: Map<string, FindingAtLine>;
  cache: StoredSummary["cache"];
}

/** Reviews copies in memory, with the pull request's earlier findings put back as threads. */
async function reviewWithMemory(job: ActionJob, memory: PullMemory): Promise<PullReview> {
  const cache = summaryCache(memory.summary?.stored.cache ?? {});
  const session = {
    ...(await job.openSession({ dryRun: false })),
    caches: { answers: cache, merged: cache, texts: memoryCache() },
  };
  const lastHead = memory.summary?.stored.head;
  const earlier = groupBy(memory.findings, ({ finding }) => finding.path);
  const current = new Map<string, FindingAtLine>();
  const report = await reviewAll(job.paths, session, async (path) => {
    const onDisk = await fileSource(path, session.settings).read();
    // The summary has no room for the text that was last reviewed, but git has it.
    const bytes = lastHead && job.checkout.git.bytes("cat-file", "blob", `${lastHead}:${path}`);
    const last = bytes && session.settings.documentCache.bodyOf(path, decodeRoughly(bytes));
    if (last) keepText(session.caches.texts, last);
    const source = memorySource(
      path,
      compose(restoreThreads(onDisk, earlier.get(path) ?? [])),
      path,
      session.settings.documentCache,
    );
    const toReport = ({ report, document }: Reviewed): FileReport => {
      const threads = describeThreads(document, onDisk);
      const byId = new Map(threads.map((thread) => [thread.id, thread]));
      for (const finding of findingsToStore(path, document, onDisk, earlier.get(path) ?? [])) {
        const thread = byId.get(finding.id);
        const fix = thread && locateFix(path, thread, [{ path, document: onDisk }]);
        current.set(nameOf(finding), {
          finding,
          line: thread?.targetLine ?? null,
          suggestion: fix?.single,
        });
      }
      return { ...report, threads };
    };
    return { source, toReport };
  });
  // A file that could not be read has not been fixed.
  for (const { path } of report.errors)
    for (const { finding } of earlier.get(path) ?? [])
      current.set(nameOf(finding), { finding, line: null });
  return { report, current, cache: cache.toStore() };
}

function commentGuide(pull: PullRequest, inline: ReadonlyMap<string, number>): Guide {
  return {
    linkTo: (path, thread) => {
      const comment = inline.get(nameOf({ id: thread.id, path }));
      return comment
        ? `${pull.url}/pull/${pull.number}#discussion_r${comment}`
        : fileGuide(pull, pull.headSha).linkTo(path, thread);
    },
    advice: [
      text(
        "Fix a finding and push. To decline one, someone with write access resolves its conversation, or comments ",
      ),
      code("Won't fix: <id> reason"),
      text(" on the pull request. To choose what the text must say, they comment "),
      code("Decided: <id> number or words"),
      text(". None of these starts a run, so then "),
      link(`${pull.url}/pull/${pull.number}/checks`, text("re-run the job")),
      text("."),
    ],
  };
}

/** Brings the inline comments up to date, and returns the summary's new text. */
async function publish(
  { api, pull, decisions }: ActionJob,
  memory: PullMemory,
  { report, current, cache }: PullReview,
): Promise<{ body: string; guide: Guide }> {
  const known = new Set(memory.findings.map(({ finding }) => nameOf(finding)));
  const gravestFirst = [...current.values()].sort(
    (a, b) => rank(a.finding.severity) - rank(b.finding.severity),
  );
  const landed = await postReview(
    api,
    pull,
    memory.self,
    gravestFirst.filter(({ finding }) => !known.has(nameOf(finding))),
  );
  for (const remembered of memory.findings)
    await updateInline(api, pull, remembered, current.get(nameOf(remembered.finding))?.finding);

  const inline = new Map(landed);
  for (const each of memory.findings)
    if (each.inline) inline.set(nameOf(each.finding), each.inline.id);
  const mark = packSummary({
    findings: gravestFirst
      .map(({ finding }) => finding)
      .filter((finding) => !inline.has(nameOf(finding))),
    cache,
    head: pull.headSha,
  });
  const guide = commentGuide(pull, inline);
  // Usage is left out, so that a run with no changes does not edit the summary.
  const shown = formatMarkdown(report, {
    reviewed: false,
    notice: offlineNotice(report),
    guide,
    decisions,
    setbacks: api.setbacks,
    maxSize: MAX_BODY - mark.length,
  });
  return { body: `${mark}\n\n${shown}`, guide };
}

function plainSummary(stored: StoredSummary, headline: string, detail = ""): string {
  return `${packSummary(stored)}\n\n## Spec review\n\n${stringify([paragraph(strong(text(headline)), text(" "), untrusted(detail))])}`;
}

export async function runCommentMode(job: ActionJob): Promise<Delivered | Refused> {
  const { api, pull, checkout } = job;
  const memory = await readMemory(job);
  const superseded = ({ report }: PullReview): Delivered => ({
    report,
    notice: supersededNotice(pull),
  });
  if (!checkout.isHead()) return superseded(await reviewWithMemory(job, memory));
  const stored = memory.summary?.stored ?? { findings: [], cache: {} };
  let summary: { id: number; body: string } | undefined = memory.summary;
  if (!summary) {
    const { paths, errors, skipped } = await selectDocuments(
      job.paths,
      (await job.openSession({ dryRun: true, backend: "offline" })).settings,
    );
    // A pull request that touches no document hears nothing from us. The step summary names the rest.
    if (
      paths.length +
        errors.length +
        job.decisions.length +
        skipped.filter(isUnforeseen).length +
        memory.findings.length ===
      0
    )
      return { report: (await reviewWithMemory(job, memory)).report };
    try {
      summary = await api.request<{ id: number; body: string }>(
        "POST",
        `/repos/${pull.repository}/issues/${pull.number}/comments`,
        { body: plainSummary(stored, "Reviewing…") },
      );
    } catch (error) {
      if (error instanceof ApiError && error.isForbidden) return { refusal: error.message };
      throw error;
    }
  }
  const save = (body: string): Promise<unknown> =>
    api.request("PATCH", `/repos/${pull.repository}/issues/comments/${summary.id}`, { body });

  let reviewed: PullReview | undefined;
  try {
    reviewed = await reviewWithMemory(job, memory);
    if (!checkout.isHead()) return superseded(reviewed);
    const { body, guide } = await publish(job, memory, reviewed);
    if (body.trim() !== summary.body.trim()) await save(body);
    return {
      report: reviewed.report,
      notice: offlineNotice(reviewed.report),
      isCommented: true,
      guide,
    };
  } catch (error) {
    if (reviewed && error instanceof ApiError && error.isForbidden) {
      return {
        report: reviewed.report,
        notice: `The token can no longer write to the pull request, so its comments are out of date. ${error.message}`,
      };
    }
    // Otherwise the summary would still show the last run's "Passed".
    if (checkout.isHead())
      await api.optional(
        save(plainSummary(stored, "The review did not finish.", errorMessage(error))),
        "The summary is out of date.",
      );
    throw error;
  }
}
