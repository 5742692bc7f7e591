import type { Body } from "../markdown/body.js";
import { type Section, sectionDigest } from "../markdown/sections.js";
import type { Cache } from "../models/cache.js";
import { type Answer, modelThreads } from "../reviewers/ask.js";
import { protocol, type ReviewerBrief } from "../reviewers/prompt.js";
import { digest } from "../support/digest.js";
import type { Addition } from "../threads/comments.js";
import type { Document } from "../threads/document.js";
import type { Located } from "../threads/list.js";
import { isPending, isWontFix } from "../threads/thread.js";
import type { HeldBack } from "./screen.js";

/** Changes whenever the shape or the meaning of what is cached does. */
const CACHE_FORMAT = 1;

export interface ScreenedAnswer extends Answer {
  held: HeldBack[];
  /** It looked only at changed sections, so it does not answer `--full`. */
  isPartial: boolean;
  /** It describes the threads after the merge, and replaying it there changes nothing. */
  isSettled?: boolean;
}

export interface Caches {
  /** Answers that were paid for. */
  answers: Cache;
  /** What was merged. In a dry run nothing is, so this one stays in memory. */
  merged: Cache;
}

/** What the threads ask of their reviewer. An open thread that nobody has touched asks nothing. */
function questionsIn(threads: readonly Located[]): unknown[] {
  return threads
    .filter(
      ({ thread, isOutdated }) =>
        !isWontFix(thread) && (thread.status === "RESOLVED" || isPending(thread) || isOutdated),
    )
    .map(({ thread }) => JSON.stringify([thread.id, thread.status, thread.replies]))
    .sort();
}

function standingFindings(body: Body, threads: readonly Located[]): Addition[] {
  return threads.flatMap(({ thread: { status, severity, comment, hidden }, target, isOutdated }) =>
    status === "OPEN" && hidden?.quote && !isOutdated
      ? [
          {
            action: "add" as const,
            anchor: hidden.quote,
            severity,
            comment,
            line: target && body.lines.numberAt(target.start),
          },
        ]
      : [],
  );
}

/** What one reviewer remembers of one document. */
export class AnswerCache {
  private readonly textKey: string;
  private readonly historyKey: string;

  /** `setup` is whatever else shapes an answer: the model, and the limits on findings. */
  constructor(
    private readonly caches: Caches,
    private readonly brief: ReviewerBrief,
    documentId: string,
    setup: { model: string; limits: unknown },
  ) {
    const { persona, mode, body, context, scope } = brief;
    const reviewer = digest(
      CACHE_FORMAT,
      protocol(),
      persona.name,
      persona.prompts[mode],
      mode,
      setup.model,
    );
    this.textKey = digest(
      reviewer,
      body.text,
      context,
      scope?.map(({ start }) => start),
      setup.limits,
    );
    this.historyKey = digest("history", reviewer, documentId);
  }

  private keyFor(threads: readonly Located[]): string {
    return digest(this.textKey, questionsIn(threads));
  }

  get hasQuestions(): boolean {
    return questionsIn(this.brief.threads).length > 0;
  }

  recall(): ScreenedAnswer | undefined {
    return this.caches.merged.get(this.keyFor(this.brief.threads)) as ScreenedAnswer | undefined;
  }

  keep(result: ScreenedAnswer): void {
    this.caches.answers.set(this.keyFor(this.brief.threads), result);
  }

  /** The digests of the sections that it has reviewed. */
  private history(): string[] | undefined {
    return this.caches.merged.get(this.historyKey) as string[] | undefined;
  }

  private recordHistory(): void {
    const { body, scope } = this.brief;
    const earlier = this.history();
    const reviewed = new Set([
      ...(earlier ?? []),
      ...(scope ?? body.sections).map((section) => sectionDigest(body.text, section)),
    ]);
    const history = body.sections
      .map((section) => sectionDigest(body.text, section))
      .filter((each) => reviewed.has(each));
    if (history.join() !== earlier?.join()) this.caches.merged.set(this.historyKey, history);
  }

  /** Undefined if this reviewer has not seen the document before. */
  changedSections(): Section[] | undefined {
    const history = this.history();
    const known = new Set(history);
    const { body } = this.brief;
    return (
      history && body.sections.filter((section) => !known.has(sectionDigest(body.text, section)))
    );
  }

  /**
   * After the merge the threads ask something new, and the old answer may hold findings that were
   * since withdrawn. So what now stands is stored as the answer to the merged document.
   */
  settle(result: ScreenedAnswer, merged: Document): void {
    const { body, persona } = this.brief;
    const { merged: cache } = this.caches;
    this.recordHistory();
    if (result.isSettled || merged.body.text !== body.text) return;
    const threads = modelThreads(merged, persona.name);
    const removals = result.comments.filter(({ action }) => action === "remove");
    for (const key of new Set([this.keyFor(threads), this.keyFor([])])) {
      // A "remove" applies only to the threads as the model saw them, so other keys leave it out.
      const comments = [
        ...(key === this.keyFor(this.brief.threads) ? removals : []),
        ...standingFindings(body, threads),
      ];
      cache.set(key, { ...result, comments, rejected: [], isSettled: true });
    }
  }
}
