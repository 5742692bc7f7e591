import { type Brief, isOfFeature } from "../project/brief.js";
import { modelThreads } from "../prompting/answer.js";
import { isUnchanged } from "../prompting/explorer.js";
import { readAgentPrompt } from "../prompting/personas.js";
import {
  buildPrompt,
  decidedLines,
  declinedIn,
  type Panel,
  pathIn,
  promptKey,
  threadLine,
  threadLines,
} from "../prompting/prompt.js";
import { digest, shortDigest } from "../support/digest.js";
import { withRecorded } from "../threads/decisions/entries.js";
import type { Document } from "../threads/document.js";
import type { Located } from "../threads/list.js";
import { awaitsReviewer, isWontFix, rank, type Severity } from "../threads/thread.js";
import type { GivenAnswer } from "./evidence.js";
import { seriousFrom } from "./gate.js";
import { History } from "./history.js";
import type { Session } from "./session.js";

/** Changes whenever the shape or the meaning of what is cached does. */
const CACHE_FORMAT = 3;

export interface Stored extends GivenAnswer {
  /** The least severity that was asked for in the sections already reviewed. */
  floor?: Severity;
  /** Digests of the findings that it was told not to repeat. If one of them is gone, the answer is stale. */
  told?: string[];
}

/** Someone has resolved or answered it, or its quote is gone, so its reviewer has to look. */
export function needsVerdict({ thread, isOutdated }: Located): boolean {
  return awaitsReviewer(thread) || (isOutdated && !isWontFix(thread));
}

/** A won't-fix needs no model, so it does not change this value. */
function threadsKey(brief: Brief, { members }: Panel): string[] {
  return brief.subjects
    .flatMap((subject) =>
      members.flatMap(({ name }) =>
        modelThreads(subject, name).map((located) => {
          const { id, severity, comment, status, replies } = located.thread;
          const news = needsVerdict(located) && [status, replies];
          return JSON.stringify([pathIn(brief, subject), name, id, severity, comment, news]);
        }),
      ),
    )
    .sort();
}

/** What a reviewer is told not to repeat: the siblings' threads, the log's won't-fixes, and the rules' findings as graded. */
export function toldOf(brief: Brief, { rules }: Session, ofAllRules = false): string[] {
  const { siblings, subjects } = brief;
  const fired = new Set(subjects.flatMap(({ found }) => found.map(({ rule }) => rule)));
  const grades = rules.filter(({ rule }) => ofAllRules || fired.has(rule.id));
  return [
    ...threadLines(siblings),
    ...declinedIn(brief).map(threadLine),
    ...grades.map(({ rule, grade }) => `${rule.id} ${grade}`),
  ].map((each) => shortDigest(7, each));
}

/** The brief with each document as `replace` gives it. */
export function withDocuments(
  brief: Brief,
  replace: (path: string, document: Document) => Document,
): Brief {
  const update = <Each extends Brief["siblings"][number]>(each: Each): Each => ({
    ...each,
    document: replace(each.path, each.document),
  });
  return { ...brief, subjects: brief.subjects.map(update), siblings: brief.siblings.map(update) };
}

/** The documents' text alone, without threads or recorded decisions. */
export function withoutThreads(brief: Brief): Brief {
  return {
    ...withDocuments(brief, (_, document) => ({ ...document, clusters: [] })),
    recorded: [],
  };
}

/** Caches a model's answer under a digest of its prompt. What becomes of each finding is decided anew on every run. */
export class AnswerCache {
  readonly history: History;
  private readonly promptKey: string;

  constructor(
    private readonly session: Session,
    identity: string,
    private readonly brief: Brief,
    private readonly panel: Panel,
  ) {
    const { members } = panel;
    const grades = session.rules.map(({ rule, grade }) => [rule.id, grade]);
    const asker = digest(CACHE_FORMAT, identity, session.settings.contextWindow);
    const unthreaded = withoutThreads(brief);
    const subjects = unthreaded.subjects.map((subject) => ({ ...subject, found: [] }));
    // The listing of the repository stays out of the key, or any new file would cost a review.
    const code = panel.code && { ...panel.code, map: "" };
    const prompt = buildPrompt({ ...unthreaded, subjects, changes: [] }, { members, code });
    this.promptKey = promptKey(asker, prompt, readAgentPrompt("threads"));
    // A change of persona or context makes every section unreviewed. An edit to the feature's documents does not.
    const context = brief.context.filter((item) => !isOfFeature(item));
    const frame = buildPrompt(
      { ...unthreaded, subjects: [], siblings: [], changes: [], context },
      { members },
    );
    const whole = code?.opening.filter(({ sent }) => sent === "whole");
    const prompts = members.map(({ prompts }) => prompts.both);
    const same = digest(
      "history",
      promptKey(asker, frame),
      prompts,
      grades,
      session.settings.mode,
      whole,
    );
    this.history = new History(session.caches, brief, same);
  }

  /** A thread has the same key once it is in the log, so moving it there asks nothing again. */
  private keyFor(brief: Brief, recorded = brief.recorded): string {
    const restored = withDocuments(brief, (path, document) =>
      withRecorded({ path, document }, recorded),
    );
    return digest(this.promptKey, threadsKey(restored, this.panel), ...decidedLines(brief).sort());
  }

  recall(): Stored | undefined {
    const { full, failOn } = this.session.settings;
    const { merged } = this.session.caches;
    // An answer from before a won't-fix is still good: `decide` drops the finding that was declined.
    const stored = (merged.get(this.keyFor(this.brief)) ??
      merged.get(this.keyFor(this.brief, []))) as Stored | undefined;
    if (!stored) return undefined;
    const { floor, told = [], sightings = [], comments } = stored;
    const { code } = this.panel;
    // It passed over minor findings that this run wants, or a defect whose thread has since been stripped.
    if (floor && (full || rank(floor) < rank(seriousFrom(failOn)))) return undefined;
    const current = new Set(toldOf(this.brief, this.session, true));
    if (!told.every((each) => current.has(each))) return undefined;
    if (code && !isUnchanged(code.repository, sightings)) return undefined;
    const [lone, second] = this.brief.subjects;
    if (second || !lone) return stored;
    return { ...stored, comments: comments.map((each) => ({ ...each, path: lone.path })) };
  }

  keep(answer: Stored): void {
    this.session.caches.answers.set(this.keyFor(this.brief), answer);
  }

  /** Caches the answer for the documents with its threads merged in too, so that the next run makes no call. */
  noteMerged(answer: Stored, merged: Brief): void {
    this.history.note();
    const current = new Set(toldOf(merged, this.session, true));
    const told = answer.told?.filter((each) => current.has(each));
    const key = this.keyFor(merged);
    if (key !== this.keyFor(this.brief) || told?.length !== answer.told?.length)
      this.session.caches.merged.set(key, { ...answer, told });
  }
}
