import { resolve } from "node:path";
import { POLL_MS, stampOf } from "../files/stamp.js";
import { rememberPieces } from "../markdown/pieces/piece-cache.js";
import type { Settings } from "../project/settings.js";
import { fileSource, type Source } from "../project/source.js";
import { formatMarkdown } from "../report/markdown.js";
import { buildReport, reportFile } from "../review/report.js";
import { UserError } from "../support/errors.js";
import { plural } from "../support/text.js";
import type { Document } from "../threads/document.js";
import { type Decision, isAlive, Journal } from "../workflows/journal.js";
import { revisionOf } from "../workflows/watch.js";
import { blockDigests, buildView, readMark } from "./build-view.js";
import { applyEdit, type EditAction } from "./edits.js";
import type { Action, View } from "./view.js";
import { Worker } from "./worker.js";

export interface DeskOptions {
  path: string;
  me: string;
  settings: Settings;
  /** Stay open after a decision. */
  stay?: boolean;
}

const HEADLINES = {
  approved: "Approved.",
  "changes-requested": "Changes requested.",
  void: "Not approved: the document changed after its approval.",
};

/** One person's review of one document, from `open` until they leave: the state and the actions behind every front end. */
export class Desk {
  view!: View;
  readonly file: string;
  /** Resolves when the person has decided or left. */
  readonly ended: Promise<void>;
  private end: () => void = () => {};
  private readonly journal: Journal;
  private readonly worker: Worker;
  private readonly listeners = new Set<() => void>();
  private readonly read: Set<string>;
  private readonly timer: NodeJS.Timeout;
  private baseline: Set<string>;
  private decided?: { type: Decision; revision: string };
  private problem?: string;
  private isOver = false;

  static async open(options: DeskOptions): Promise<Desk> {
    rememberPieces();
    const source = fileSource(options.path, options.settings);
    const document = await source.read();
    source.checkWritable();
    return new Desk(options, source, document);
  }

  private constructor(
    private readonly options: DeskOptions,
    private readonly source: Source,
    public document: Document,
  ) {
    this.file = resolve(options.settings.cwd, options.path);
    this.journal = new Journal(this.file);
    const events = this.journal.read();
    this.read = new Set(
      events.flatMap((event) =>
        event.type === "read" && event.by === options.me ? event.marks : [],
      ),
    );
    const lastRound = events.findLast((event) => "blocks" in event);
    this.baseline = new Set(lastRound?.blocks ?? blockDigests(document.body));
    this.journal.append({ type: "opened", pid: process.pid });
    this.worker = new Worker(source, options.settings, () => this.publish());
    this.ended = new Promise((done) => {
      this.end = done;
    });
    let stamp = "";
    this.timer = setInterval(() => {
      const now = stampOf(this.file);
      if (now !== stamp) void this.refresh();
      stamp = now;
    }, POLL_MS);
    this.publish();
  }

  subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  private publish(): void {
    const { document, decided, problem, isOver } = this;
    const { path, me } = this.options;
    const parts = buildView(document, me, this.read, this.baseline);
    const revision = revisionOf(document);
    const isVoid =
      decided?.type === "approved" &&
      (decided.revision !== revision || parts.counts.open > 0 || problem !== undefined);
    this.view = {
      ...parts,
      path,
      me,
      revision,
      decision: isVoid ? "void" : decided?.type,
      work: structuredClone(this.worker.work),
      problem,
      isOver,
    };
    for (const listener of this.listeners) listener();
  }

  private async refresh(): Promise<void> {
    try {
      const fresh = await this.source.read();
      // A new thread leaves the text as it was, and all that was worked out from it.
      this.document =
        fresh.body.text === this.document.body.text
          ? { ...fresh, body: this.document.body }
          : fresh;
      this.problem = undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.problem = error.message;
    }
    this.publish();
  }

  /** Resolves to why the action was refused, or to undefined. */
  async perform(action: Action): Promise<string | undefined> {
    try {
      if (this.isOver) throw new UserError("This review has ended.");
      await this.dispatch(action);
      return undefined;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    } finally {
      await this.refresh();
      if (this.isOver) this.end();
    }
  }

  private async dispatch(action: Action): Promise<unknown> {
    switch (action.type) {
      case "read":
        return this.markRead(action.id);
      case "approve":
        return this.decide("approved", action.revision);
      case "request-changes":
        return this.decide("changes-requested");
      case "leave":
        return this.leave();
      case "review":
      case "fix":
        return this.worker.start(action.type);
      case "apply-fix":
        return this.worker.apply();
      case "dismiss-work":
        return this.worker.dismiss();
      default:
        return this.source.update((document) =>
          applyEdit(document, action as EditAction, this.options.me),
        );
    }
  }

  private markRead(id: string): void {
    const marks = this.view.threads
      .filter((thread) => thread.id === id && thread.unread)
      .map(readMark);
    for (const mark of marks) this.read.add(mark);
    if (marks.length > 0) this.journal.append({ type: "read", by: this.options.me, marks });
  }

  /** `seen` is the revision that the person was looking at. */
  private async decide(type: Decision, seen?: string): Promise<void> {
    await this.refresh();
    const { counts, revision, problem } = this.view;
    if (type === "approved") {
      if (problem) throw new UserError(problem);
      if (counts.open > 0)
        throw new UserError(
          `Not approved: ${plural(counts.open, "thread")} still open. Resolve ${counts.open === 1 ? "it" : "them"} first.`,
        );
      if (seen !== revision)
        throw new UserError("Not approved: the text has just changed. Read the change first.");
    }
    const blocks = blockDigests(this.document.body);
    const staysOpen = this.options.stay || (type === "changes-requested" && this.hasWatcher());
    this.journal.append({ type, by: this.options.me, revision, blocks });
    this.baseline = new Set(blocks);
    this.decided = { type, revision };
    if (!staysOpen) this.leave();
  }

  /** With no agent listening, whoever started us is waiting for us to exit with the feedback. */
  private hasWatcher(): boolean {
    const events = this.journal.read();
    const start = events.findLastIndex(({ type }) => type === "opened");
    return events.some(
      (event, index) => event.type === "watching" && (index > start || isAlive(event.pid)),
    );
  }

  private leave(): void {
    this.isOver = true;
    clearInterval(this.timer);
    this.worker.dismiss();
    this.journal.append({ type: "left", pid: process.pid });
  }

  /** The Markdown report, for the agent that has to act on it. */
  async feedback(name = this.options.path): Promise<string> {
    const { settings } = this.options;
    const { decision } = this.view;
    const report = buildReport(
      [await reportFile(name, this.document, this.document, settings)],
      settings,
    );
    // The guards against pinging people on GitHub would only spoil text that an agent copies.
    return formatMarkdown(report, {
      reviewed: false,
      headline: decision ? HEADLINES[decision] : "Not approved.",
    }).replaceAll("\u200b", "");
  }
}
