import { basename, relative, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { toPosix } from "../files/bounds.js";
import { POLL_MS } from "../files/stamp.js";
import { readingOrder } from "../layouts/layout.js";
import { rememberPieces } from "../markdown/pieces/piece-cache.js";
import { documentsAt } from "../project/documents-at.js";
import { featureOf } from "../project/feature.js";
import { groupBy } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { accept } from "../workflows/accept.js";
import type { Decision } from "../workflows/journal.js";
import { objectionTo, revisionOfAll } from "./approval.js";
import { Drafts } from "./drafts.js";
import { applyEdit, type EditAction, resolvePending } from "./edits.js";
import { formatFeedback } from "./feedback.js";
import { OpenFile } from "./open-file.js";
import type { OpenOptions } from "./open-options.js";
import { Runner } from "./runner.js";
import type { Action, FileView, View } from "./view.js";

/** Listing a folder asks git, so it is done less often than looking at its files. */
const POLLS_PER_LISTING = 6;

/** One person's review of a file or a folder, from `open` until they leave. The page and the terminal both show it. */
export class OpenFeature {
  files: OpenFile[] = [];
  isOver = false;
  /** Resolves when the person has decided or left. */
  readonly ended: Promise<void>;
  private end: () => void = () => {};
  private readonly runner: Runner;
  private readonly listeners = new Set<() => void>();
  /** Files that left the folder in this round, each with the one that it was renamed to. */
  private readonly gone = new Map<OpenFile, OpenFile | undefined>();
  private readonly drafts = new WeakMap<OpenFile, Drafts>();
  private readonly decisions: { type: Decision; revision: string; despite?: string }[] = [];
  /** The revision that a temporary plan came with. */
  private given?: string;
  private queue: Promise<unknown> = Promise.resolve();

  /** If one of the files cannot be used, none is opened. */
  static async open(options: OpenOptions): Promise<OpenFeature> {
    rememberPieces();
    const feature = new OpenFeature(options);
    feature.files = (await feature.list()).map(
      (path) => new OpenFile(path, options.me, options.settings),
    );
    for (const file of feature.files) {
      await file.refresh();
      if (file.view.problem) throw new UserError(file.view.problem);
      file.source.checkWritable();
      if (options.isTemporary) feature.given = file.view.revision;
    }
    for (const file of feature.files) {
      file.open(0);
      feature.draftsOf(file);
    }
    void feature.poll();
    return feature;
  }

  private constructor(readonly options: OpenOptions) {
    this.runner = new Runner(options.settings, () => this.publish());
    this.ended = new Promise((done) => {
      this.end = done;
    });
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  publish(): void {
    for (const listener of this.listeners) listener();
  }

  /** The file at `path`, or what it was renamed to. */
  find(path: string | undefined): OpenFile | undefined {
    const renamed = [...this.gone].findLast(([old]) => old.path === path)?.[1];
    return this.files.find((file) => file.path === path || file === renamed);
  }

  /** As `find`, but a screen whose file was deleted has to show another. */
  shown(path: string | undefined): OpenFile {
    return this.find(path) ?? (this.files[0] as OpenFile);
  }

  /** Its path within the folder that was opened. */
  nameOf({ path }: OpenFile): string {
    const { path: opened, settings } = this.options;
    return (
      toPosix(relative(resolve(settings.cwd, opened), resolve(settings.cwd, path))) ||
      basename(path)
    );
  }

  draftsOf(file: OpenFile, renamed?: OpenFile): Drafts {
    const drafts =
      this.drafts.get(file) ?? new Drafts(file, this.options, renamed && this.draftsOf(renamed));
    this.drafts.set(file, drafts);
    return drafts;
  }

  viewOf({ view }: OpenFile): View {
    const { work, failure } = this.runner;
    return {
      ...view,
      me: this.options.me,
      decision: this.decision,
      work,
      failure,
      isOver: this.isOver,
    };
  }

  private get views(): FileView[] {
    return this.files.map(({ view }) => view);
  }

  get revision(): string {
    return revisionOfAll(this.views);
  }

  /** Whether a temporary plan is no longer the text that its caller has. */
  get isEdited(): boolean {
    return this.given !== undefined && this.given !== this.revision;
  }

  get decision(): View["decision"] {
    const { type, revision = "", despite } = this.decisions.at(-1) ?? {};
    const { failure, work } = this.runner;
    const hasFailedSince = failure !== undefined && failure !== despite;
    return type === "approved" && (hasFailedSince || objectionTo(this.views, revision, work))
      ? "void"
      : type;
  }

  private async list(): Promise<string[]> {
    const { path, settings } = this.options;
    const paths = await documentsAt(path, settings);
    const byRole = groupBy(paths, (each) => readingOrder(featureOf(each, settings)?.role));
    return [...byRole].sort(([a], [b]) => a - b).flatMap(([, own]) => own);
  }

  /** Takes in the files that were added, renamed or deleted. Resolves to whether there were any. */
  private async follow(): Promise<boolean> {
    const { me, settings } = this.options;
    // With the whole folder gone, its files stay, and each says that it cannot be read.
    const paths = await this.list().catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      return this.files.map(({ path }) => path);
    });
    const left = this.files.filter(({ path }) => !paths.includes(path));
    const files = paths.map(
      (path) => this.files.find((file) => file.path === path) ?? new OpenFile(path, me, settings),
    );
    const joined = files.filter((file) => !this.files.includes(file));
    for (const file of left) this.gone.set(file, undefined);
    for (const file of joined) {
      await file.refresh();
      const renamed = left.find(({ view }) => view.revision === file.view.revision);
      if (renamed) this.gone.set(renamed, file);
      file.open(this.decisions.length, { renamed });
      this.draftsOf(file, renamed);
    }
    for (const file of left) file.close();
    this.files = files;
    return left.length + joined.length > 0;
  }

  private async refresh(isListed: boolean): Promise<void> {
    const stale = this.files.filter(({ isStale }) => isStale);
    for (const file of stale) await file.refresh();
    const mayHaveMoved = isListed || stale.some(({ view }) => view.problem);
    if ((mayHaveMoved && (await this.follow())) || stale.length > 0) this.publish();
  }

  /** A poll must not swap the files under a decision, nor one action overtake another. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  private async poll(): Promise<void> {
    for (let count = 1; !this.isOver; count++) {
      await sleep(POLL_MS);
      await this.inTurn(async () => this.isOver || this.refresh(count % POLLS_PER_LISTING === 0));
    }
  }

  /** Resolves to why the action was refused, or to undefined. `path` is the file that it is about. */
  perform(action: Action, path?: string): Promise<string | undefined> {
    return this.inTurn(async () => {
      if (this.isOver) return "This review has ended.";
      try {
        await this.dispatch(action, path);
        return undefined;
      } catch (error) {
        if (error instanceof UserError) return error.message;
        throw error;
      } finally {
        if (!this.isOver) await this.refresh(false);
        this.publish();
        if (this.isOver) this.end();
      }
    });
  }

  private async dispatch(action: Action, path: string | undefined): Promise<unknown> {
    const { me, settings } = this.options;
    const { runner } = this;
    const file = (): OpenFile => {
      const found = path === undefined ? this.files[0] : this.find(path);
      if (!found)
        throw new UserError(`${path}: it is no longer in the folder, so nothing was saved.`);
      return found;
    };
    switch (action.type) {
      case "read":
        return file().markRead(action.id);
      case "approve":
        return this.approve(action.revision, action.despite);
      case "request-changes":
        await this.refresh(true);
        return this.record("changes-requested");
      case "leave":
        await this.refresh(true);
        return this.leave();
      // A folder goes by its own name, since naming each of its files would send its checklists to a model.
      case "review":
        return runner.review([this.options.path]);
      case "fix":
        return runner.fix([this.options.path]);
      case "apply-fix":
        return runner.apply(action.left ?? []);
      case "dismiss-work":
        return runner.dismiss();
      case "resolve-pending":
        return resolvePending(file().source, me);
      case "accept":
        return accept([{ source: file().source, ids: [action.id] }], me, settings);
      default:
        return file().source.update((document) => applyEdit(document, action as EditAction, me));
    }
  }

  /** `seen` is the revision that the person was looking at, and `despite` the failure that they were shown. */
  private async approve(seen: string, despite: string | undefined): Promise<void> {
    await this.refresh(true);
    const { work, failure } = this.runner;
    const objection = objectionTo(this.views, seen, work);
    if (objection) throw new UserError(objection);
    if (failure !== undefined && despite !== failure)
      throw new UserError(`Not approved: the last review did not finish. ${failure}`);
    this.record("approved", failure);
  }

  private record(type: Decision, despite?: string): void {
    const staysOpen = this.options.stay || (type === "changes-requested" && this.isHeard());
    // Else `watch` would take a file that was approved in an earlier round for one deleted since this one.
    for (const file of this.gone.keys())
      if (this.find(file.path)?.path !== file.path) file.journal.delete();
    for (const file of this.files) file.record(type);
    this.decisions.push({ type, revision: this.revision, despite });
    if (!staysOpen) this.leave();
  }

  /** Threads that no agent is listening for must go out with the feedback, on exit. */
  private isHeard(): boolean {
    const unwatched = this.files.filter((file) => !file.hasWatcher());
    return (
      unwatched.length < this.files.length && unwatched.every(({ view }) => view.counts.open === 0)
    );
  }

  private leave(): void {
    this.isOver = true;
    this.runner.dismiss();
    for (const file of this.files) file.close();
  }

  feedback(): Promise<string> {
    const { decision, isEdited, options, runner } = this;
    const outcome = {
      decision,
      isEdited,
      isTemporary: options.isTemporary,
      despite: runner.failure,
    };
    return formatFeedback(this.files, outcome, options.settings);
  }
}
