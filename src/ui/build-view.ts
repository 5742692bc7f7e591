import { planOf } from "../layouts/plan/plan.js";
import type { Body } from "../markdown/body.js";
import { groupBy } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import type { Document } from "../threads/document.js";
import { describeThreads, locateThreads, type ThreadInfo } from "../threads/list.js";
import { type Baseline, blockDigests, rewordings } from "./changes.js";
import type { FileView, OutlineEntry, ViewThread } from "./view.js";

/** Changes when someone adds to the thread, so that it becomes unread again. */
export function readMark({ id, comment, replies }: ThreadInfo): string {
  return shortDigest(8, id, comment, replies);
}

function threadsFor(document: Document, me: string, read: ReadonlySet<string>): ViewThread[] {
  const { body } = document;
  const located = locateThreads(document);
  return describeThreads(document).map((thread, index) => {
    const { target, at = 0 } = located[index] ?? {};
    return {
      ...thread,
      start: (target ?? body.blockBefore(at))?.start ?? 0,
      afterLine: body.lines.lastFilledBefore(at),
      unread:
        (thread.replies.at(-1)?.author ?? thread.reviewer) !== me && !read.has(readMark(thread)),
      mine: thread.reviewer === me,
    };
  });
}

function outlineFor(body: Body, open: readonly ViewThread[]): OutlineEntry[] {
  const bySection = groupBy(open, ({ start }) => body.sectionAt(start));
  const tasks = new Map(
    planOf(body)
      .filter(({ depth }) => depth <= 6)
      .map((task) => [body.sectionAt(task.at.start), task]),
  );
  return body.sections
    .filter((section) => section.depth > 0 || bySection.has(section))
    .map((section) => ({
      title: section.title || "(opening)",
      depth: section.depth || 1,
      start: section.start,
      line: body.lines.numberAt(section.start),
      open: bySection.get(section)?.length ?? 0,
      after:
        tasks.get(section)?.dependsOn?.tasks.map(({ label, at }) => ({ label, start: at.start })) ??
        [],
    }));
}

export function buildView(
  document: Document,
  me: string,
  read: ReadonlySet<string>,
  baseline: Baseline,
): Pick<FileView, "threads" | "outline" | "changed" | "rewordings" | "counts" | "isEmpty"> {
  const { body } = document;
  const threads = threadsFor(document, me, read);
  const open = threads.filter(({ status }) => status === "OPEN");
  const old = new Set(baseline.digests);
  const digests = blockDigests(body);
  return {
    threads,
    isEmpty: body.text.trim() === "",
    outline: outlineFor(body, open),
    changed: body.blocks.leaves
      .filter((_, index) => !old.has(digests[index] ?? ""))
      .map(({ start, end }) => ({
        start,
        end,
        line: body.lines.numberAt(start),
        lastLine: body.lines.lastFilledBefore(end),
      })),
    rewordings: rewordings(body, baseline),
    counts: {
      open: open.length,
      pending: open.filter(({ pending }) => pending).length,
      unread: threads.filter(({ unread }) => unread).length,
    },
  };
}
