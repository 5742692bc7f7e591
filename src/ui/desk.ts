import { resolve } from "node:path";
import { POLL_MS, stampOf } from "../files/stamp.js";
import { rememberPieces } from "../markdown/pieces/piece-cache.js";
import type { Settings } from "../project/settings.js";
import { fileSource, type Source } from "../project/source.js";
import { UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { accept } from "../workflows/accept.js";
import { type Decision, isAlive, Journal } from "../workflows/journal.js";
import { revisionOf } from "../workflows/watch.js";
import { blockDigests, buildView, readMark } from "./build-view.js";
import { applyEdit, type EditAction } from "./edits.js";
import { Sitting } from "./sitting.js";
import type { Action, View } from "./view.js";

export interface DeskOptions {
  path: string;
  me: string;
  settings: Settings;
  /** Stay open after a decision. */
  stay?: boolean;
  /** The folder that was opened, if it was one. */
  folder?: string;
}

/** One person's review of one document, from `open` until they leave: the state and the actions behind every front end. */
export class Desk {
  view!: View;
  readonly file: string;
  /** Resolves when the person has decided or left. */
  readonly ended: Promise<void>;
  private readonly journal: Journal;
  readonly subscribe: Sitting["subscribe"];
  private readonly read: Set<string>;
  private readonly timer: NodeJS.Timeout;
  private baseline: Set<string>;
  private problem?: string;

  static async open({ path, ...options }: DeskOptions): Promise<Desk> {
    return (await Desk.openTogether([path], options))[0] as Desk;
  }

  /** If one of the files cannot be used, none is opened. */
  static async openTogether(
    paths: readonly string[],
    options: Omit<DeskOptions, "path">,
  ): Promise<Desk[]> {
    rememberPieces();
    const files = [];
    for (const path of paths) {
      const source = fileSource(path, options.settings);
      files.push({ path, source, document: await source.read() });
      source.checkWritable();
    }
    const sitting = new Sitting(options);
    return files.map(
      ({ path, source, document }) => new Desk(sitting, { ...options, path }, source, document),
    );
  }

  private constructor(
    readonly sitting: Sitting,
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
    this.ended = sitting.ended;
    this.subscribe = sitting.subscribe;
    sitting.desks.push(this);
    let stamp = "";
    this.timer = setInterval(() => {
      const now = stampOf(this.file);
      if (now !== stamp) void this.refresh();
      stamp = now;
    }, POLL_MS);
    this.publish();
  }

  private publish(): void {
    const { document, problem } = this;
    const { path, me } = this.options;
    this.view = {
      ...buildView(document, me, this.read, this.baseline),
      path,
      me,
      revision: revisionOf(document),
      problem,
      isOver: this.sitting.isOver,
    };
    this.sitting.publish();
  }

  async refresh(): Promise<void> {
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
      if (this.sitting.isOver) throw new UserError("This review has ended.");
      await this.dispatch(action);
      return undefined;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    } finally {
      await this.refresh();
      if (this.sitting.isOver) this.sitting.end();
    }
  }

  private async dispatch(action: Action): Promise<unknown> {
    const { sitting } = this;
    switch (action.type) {
      case "read":
        return this.markRead(action.id);
      case "accept":
        return accept(
          [{ source: this.source, ids: [action.id] }],
          this.options.me,
          this.options.settings,
        );
      case "approve":
        return sitting.decide("approved", action.revision);
      case "request-changes":
        return sitting.decide("changes-requested");
      case "leave":
        return sitting.leave();
      case "review":
        return sitting.worker.review(sitting.paths);
      case "fix":
        return sitting.worker.fix(sitting.paths);
      case "apply-fix":
        return sitting.worker.apply();
      case "dismiss-work":
        return sitting.worker.dismiss();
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

  /** Tells `watch` of the decision, and begins a new round. */
  record(type: Decision): void {
    const blocks = blockDigests(this.document.body);
    this.journal.append({ type, by: this.options.me, revision: this.view.revision, blocks });
    this.baseline = new Set(blocks);
    this.publish();
  }

  hasWatcher(): boolean {
    const events = this.journal.read();
    const start = events.findLastIndex(({ type }) => type === "opened");
    return events.some(
      (event, index) => event.type === "watching" && (index > start || isAlive(event.pid)),
    );
  }

  close(): void {
    clearInterval(this.timer);
    this.journal.append({ type: "left", pid: process.pid });
  }

  feedback(name?: string): Promise<string> {
    return this.sitting.feedback(name);
  }
}
