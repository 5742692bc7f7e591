import type { Settings } from "../project/settings.js";
import { formatMarkdown } from "../report/markdown.js";
import { buildReport, reportFile } from "../review/report.js";
import { UserError } from "../support/errors.js";
import { plural } from "../support/text.js";
import type { Decision } from "../workflows/journal.js";
import type { Desk } from "./desk.js";
import type { View } from "./view.js";
import { Worker } from "./worker.js";

const HEADLINES = {
  approved: "Approved.",
  "changes-requested": "Changes requested.",
  void: "Not approved: the document changed after its approval.",
};

/** What the desks that were opened together have in common: one run at a time, one decision and one ending. */
export class Sitting {
  readonly desks: Desk[] = [];
  readonly worker: Worker;
  /** Resolves when the person has decided or left. */
  readonly ended: Promise<void>;
  end: () => void = () => {};
  isOver = false;
  private decided?: { type: Decision; revision: string };
  private readonly listeners = new Set<() => void>();

  constructor(private readonly options: { settings: Settings; stay?: boolean; folder?: string }) {
    this.worker = new Worker(options.settings, this.publish);
    this.ended = new Promise((done) => {
      this.end = done;
    });
  }

  subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  publish = (): void => {
    const shared = {
      decision: this.decision,
      work: structuredClone(this.worker.work),
      isOver: this.isOver,
    };
    for (const desk of this.desks) desk.view = { ...desk.view, ...shared };
    for (const listener of this.listeners) listener();
  };

  /** A folder goes by its own name, since naming each of its files would send its checklists to a model. */
  get paths(): string[] {
    const { folder } = this.options;
    return folder === undefined ? this.desks.map(({ view }) => view.path) : [folder];
  }

  private get revision(): string {
    return this.desks.map(({ view }) => view.revision).join();
  }

  private get decision(): View["decision"] {
    const { decided } = this;
    const isVoid = decided?.type === "approved" && this.objection(decided.revision) !== undefined;
    return isVoid ? "void" : decided?.type;
  }

  /** Why the text at revision `seen` cannot count as approved. */
  private objection(seen?: string): string | undefined {
    const views = this.desks.map(({ view }) => view);
    const problem = views.find((view) => view.problem)?.problem;
    if (problem) return problem;
    const blocked = views.filter(({ counts }) => counts.open > 0);
    const open = blocked.reduce((sum, { counts }) => sum + counts.open, 0);
    const where = views.length > 1 ? ` in ${blocked.map(({ path }) => path).join(", ")}` : "";
    if (open > 0)
      return `Not approved: ${plural(open, "thread")} still open${where}. Resolve ${open === 1 ? "it" : "them"} first.`;
    return seen === this.revision
      ? undefined
      : "Not approved: the text has just changed. Read the change first.";
  }

  /** `seen` is the revision that the person was looking at. */
  async decide(type: Decision, seen?: string): Promise<void> {
    await Promise.all(this.desks.map((desk) => desk.refresh()));
    const objection = type === "approved" && this.objection(seen);
    if (objection) throw new UserError(objection);
    const staysOpen = this.options.stay || (type === "changes-requested" && this.isHeard());
    for (const desk of this.desks) desk.record(type);
    this.decided = { type, revision: this.revision };
    if (!staysOpen) this.leave();
  }

  /** `watch` tells of one file's threads. Any that no agent hears of must go out with the feedback, on exit. */
  private isHeard(): boolean {
    const unwatched = this.desks.filter((desk) => !desk.hasWatcher());
    return (
      unwatched.length < this.desks.length && unwatched.every(({ view }) => view.counts.open === 0)
    );
  }

  leave(): void {
    this.isOver = true;
    this.worker.dismiss();
    for (const desk of this.desks) desk.close();
  }

  /** The Markdown report, for the agent that has to act on it. `name` stands for a temporary file's path. */
  async feedback(name?: string): Promise<string> {
    const { settings } = this.options;
    const { decision } = this;
    const files = await Promise.all(
      this.desks.map(({ view, document }) =>
        reportFile(name ?? view.path, document, document, settings),
      ),
    );
    // The guards against pinging people on GitHub would only spoil text that an agent copies.
    return formatMarkdown(buildReport(files, settings), {
      reviewed: false,
      headline: decision ? HEADLINES[decision] : "Not approved.",
    }).replaceAll("\u200b", "");
  }
}
