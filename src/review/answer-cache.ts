import { Body } from "../markdown/body.js";
import { type Section, sectionDigest } from "../markdown/sections.js";
import type { Cache } from "../models/cache.js";
import { isUnchanged } from "../reviewers/explorer.js";
import { readAgentPrompt } from "../reviewers/personas.js";
import { buildPrompt, type Panel, panelOf } from "../reviewers/prompt.js";
import { digest } from "../support/digest.js";
import type { Document } from "../threads/document.js";
import type { Located } from "../threads/list.js";
import { isPending, isWontFix, rank, type Severity } from "../threads/thread.js";
import type { GivenAnswer } from "./evidence.js";
import { seriousFrom } from "./gate.js";
import type { Round } from "./round-state.js";

/** Changes whenever the shape or the meaning of what is cached does. */
const CACHE_FORMAT = 2;

export interface Caches {
  /** Answers that were paid for. */
  answers: Cache;
  /** What was merged. In a dry run nothing is, so this one stays in memory. */
  merged: Cache;
}

interface Stored extends GivenAnswer {
  /** The least severity that was asked for in the sections already reviewed. */
  floor?: Severity;
}

/** Someone has resolved or answered it, or its quote is gone, so its reviewer has to look. */
export function needsVerdict({ thread, isOutdated }: Located): boolean {
  return !isWontFix(thread) && (thread.status === "RESOLVED" || isPending(thread) || isOutdated);
}

/** Declining a thread asks nothing of a model, so it leaves this as it was. */
function threadsKey({ members }: Panel): string[] {
  return members
    .flatMap(({ name, threads }) =>
      threads.map((located) => {
        const { id, severity, comment, status, replies } = located.thread;
        return JSON.stringify([
          name,
          id,
          severity,
          comment,
          needsVerdict(located) && [status, replies],
        ]);
      }),
    )
    .sort();
}

/** What a model said of one document, filed under all that it was shown. It holds no decision. */
export class AnswerCache {
  private readonly caches: Caches;
  private readonly promptKey: string;
  private readonly historyKey: string;

  constructor(
    private readonly round: Round,
    private readonly panel: Panel,
  ) {
    const { brief, caller, session, source } = round;
    const bare = { members: panel.members.map((member) => ({ ...member, threads: [] })) };
    const asker = [CACHE_FORMAT, caller.model.identity, session.settings.contextWindow];
    this.caches = session.caches;
    // The map is only a guide to look-ups. With it in the key, any new file would cost a review.
    const code = panel.code && { ...panel.code, map: "" };
    this.promptKey = digest(
      asker,
      buildPrompt(brief, { ...bare, code }),
      readAgentPrompt("threads"),
    );
    // Sections count as reviewed only while all else is as it was. Ticking a task does not reopen the spec.
    const withoutDocument = {
      mode: brief.mode,
      context: brief.context.filter(({ kind }) => kind !== "sibling"),
      body: new Body(""),
    };
    const grades = session.rules.map(({ rule, grade }) => [rule.id, grade]);
    this.historyKey = digest(
      "history",
      asker,
      buildPrompt(withoutDocument, bare),
      code?.opening.filter(({ sent }) => sent === "whole"),
      grades,
      source.id,
    );
  }

  private keyFor(panel: Panel): string {
    return digest(this.promptKey, threadsKey(panel));
  }

  /** An answer that passed over minor findings does not serve a run that wants them. */
  recall(): Stored | undefined {
    const { full, failOn } = this.round.session.settings;
    const stored = this.caches.merged.get(this.keyFor(this.panel)) as Stored | undefined;
    const isTooNarrow = stored?.floor && (full || rank(stored.floor) < rank(seriousFrom(failOn)));
    const { code } = this.panel;
    return isTooNarrow || (code && !isUnchanged(code.repository, stored?.sightings ?? []))
      ? undefined
      : stored;
  }

  keep(answer: Stored): void {
    this.caches.answers.set(this.keyFor(this.panel), answer);
  }

  /** The digests of the sections that this panel has reviewed; undefined before its first look. */
  history(): string[] | undefined {
    return this.caches.merged.get(this.historyKey) as string[] | undefined;
  }

  /** The merged threads are what the answer led to, so it is the answer for them too. */
  noteMerged(answer: Stored, merged: Document): void {
    const { body, scope } = this.round.brief;
    const digestOf = (section: Section): string => sectionDigest(body.text, section);
    const earlier = this.history();
    const reviewed = new Set([...(earlier ?? []), ...(scope ?? body).sections.map(digestOf)]);
    const history = body.sections.map(digestOf).filter((each) => reviewed.has(each));
    if (history.join() !== earlier?.join()) this.caches.merged.set(this.historyKey, history);
    const key = this.keyFor(panelOf(this.panel.members, merged));
    if (key !== this.keyFor(this.panel)) this.caches.merged.set(key, answer);
  }
}
