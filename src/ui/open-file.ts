import { resolve } from "node:path";
import { stampOf } from "../files/stamp.js";
import type { Settings } from "../project/settings.js";
import { fileSource, type Source } from "../project/source.js";
import { UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { separate } from "../threads/syntax/separate.js";
import { type Decision, Journal } from "../workflows/journal.js";
import { revisionOf } from "../workflows/watch.js";
import { isWatched } from "../workflows/watch-event.js";
import { buildView, readMark } from "./build-view.js";
import { type Baseline, baselineOf } from "./changes.js";
import type { FileView } from "./view.js";

/** One document of an open review: its text as it is on disk, what has been read, and its journal. */
export class OpenFile {
  readonly file: string;
  readonly source: Source;
  readonly journal: Journal;
  document: Document = separate("");
  view!: FileView;
  private stamp = "";
  private problem?: string;
  private read = new Set<string>();
  private baseline: Baseline = { digests: [] };

  constructor(
    readonly path: string,
    private readonly me: string,
    settings: Settings,
  ) {
    this.file = resolve(settings.cwd, path);
    this.source = fileSource(path, settings);
    this.journal = new Journal(this.file);
    this.build();
  }

  /**
   * Call it after the first `refresh`. `round` counts the decisions made so far. A file that joins
   * later is all new, unless it is `renamed` from one that was open.
   */
  open(round: number, joined?: { renamed?: OpenFile }): void {
    const events = this.journal.read();
    const marks = events.flatMap((event) =>
      event.type === "read" && event.by === this.me ? event.marks : [],
    );
    const lastRound = events.findLast((event) => "blocks" in event);
    this.read = joined?.renamed?.read ?? new Set(marks);
    const stored = lastRound && {
      digests: lastRound.blocks,
      texts: this.journal.textsOf(lastRound.revision),
    };
    this.baseline =
      joined?.renamed?.baseline ??
      stored ??
      (joined ? { digests: [] } : baselineOf(this.document.body));
    this.journal.append({ type: "opened", pid: process.pid, round });
    this.build();
  }

  private build(): void {
    const { document, path, me, problem } = this;
    const revision = revisionOf(document);
    this.view = { ...buildView(document, me, this.read, this.baseline), path, revision, problem };
  }

  get isStale(): boolean {
    return stampOf(this.file) !== this.stamp;
  }

  async refresh(): Promise<void> {
    this.stamp = stampOf(this.file);
    try {
      const fresh = await this.source.read();
      // A new thread leaves the text as it was, and all that was worked out from it.
      const { body } = fresh.body.text === this.document.body.text ? this.document : fresh;
      this.document = { ...fresh, body };
      this.problem = undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.problem = error.message;
    }
    this.build();
  }

  markRead(id: string): void {
    const marks = this.view.threads
      .filter((thread) => thread.id === id && thread.unread)
      .map(readMark);
    for (const mark of marks) this.read.add(mark);
    if (marks.length > 0) this.journal.append({ type: "read", by: this.me, marks });
    this.build();
  }

  /** Tells `watch` of the decision, and begins a new round. */
  record(type: Decision): void {
    const { revision } = this.view;
    const baseline = baselineOf(this.document.body);
    this.journal.append({ type, by: this.me, revision, blocks: baseline.digests });
    this.journal.keepTexts(revision, baseline.texts);
    this.baseline = baseline;
    this.build();
  }

  hasWatcher(): boolean {
    return isWatched(this.journal.read(), Date.now());
  }

  close(): void {
    this.journal.append({ type: "left", pid: process.pid });
  }
}
