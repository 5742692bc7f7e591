import { oneLine } from "../../support/text.js";
import { SEVERITIES, type Severity } from "../../threads/thread.js";
import type { OpenFeature } from "../open-feature.js";
import { selectBlock } from "../selection.js";
import {
  type Action,
  type Draft,
  type FileView,
  NEW_COMMENT,
  type View,
  type ViewThread,
} from "../view.js";
import { Field } from "./field.js";
import { Pager } from "./pager.js";
import { layOut, matchesIn, type Row, threadTitle } from "./rows.js";

export interface Writing {
  type: "write";
  title: string;
  /** Its file may be deleted, and another shown, before it is sent. */
  path: string | undefined;
  field: Field;
  /** What its text is kept under, and with. */
  key: string;
  draft: Draft;
  /** For a new thread. */
  severity?: Severity;
  toAction(text: string, severity: Severity): Action;
}

export type InputMode =
  | { type: "read" | "help" }
  | { type: ":" | "/"; field: Field }
  | { type: "list"; field: Field; index: number }
  | Writing;

const PREFIXES = new Set(["g", "d", "[", "]"]);

/** Turns keys into movement, and into the review's actions. It decides nothing about threads itself. */
export class Controller {
  readonly pager = new Pager();
  mode: InputMode = { type: "read" };
  message: string | undefined;
  query = "";
  private prefix = "";
  private isPasting = false;
  private columns = 0;
  /** The decision that was held back because of unsent words. Pressed again, it goes through. */
  private warned: Action["type"] | undefined;

  private path: string | undefined;

  constructor(readonly feature: OpenFeature) {}

  get view(): View {
    return this.feature.viewOf(this.feature.shown(this.path));
  }

  /** Call it when the review or the terminal's width has changed. */
  layOut(columns = this.columns): void {
    this.columns = columns;
    const { path, document } = this.feature.shown(this.path);
    this.path = path;
    this.pager.replace(layOut(document, this.view, columns));
  }

  /** Every file's threads. `name` is empty if there is only one file. */
  listed(filter: string): (ViewThread & { path: string; name: string })[] {
    const words = filter.toLowerCase().split(" ");
    const { files } = this.feature;
    return files
      .flatMap((file) => {
        const name = files.length > 1 ? this.feature.nameOf(file) : "";
        return file.view.threads.map((thread) => ({ ...thread, path: file.path, name }));
      })
      .filter((each) =>
        words.every((word) =>
          `${threadTitle(each)} ${each.id} ${each.name} ${each.comment}`
            .toLowerCase()
            .includes(word),
        ),
      );
  }

  private show(path: string | undefined): void {
    if (path === undefined || path === this.path) return;
    this.path = path;
    this.layOut();
    this.pager.moveTo(0);
  }

  /** The other files, in the order in which a search in that direction meets them. */
  private others(direction: 1 | -1): FileView[] {
    const views = this.feature.files.map(({ view }) => view);
    const index = views.findIndex(({ path }) => path === this.path);
    const onward = [...views.slice(index + 1), ...views.slice(0, index)];
    return direction > 0 ? onward : onward.reverse();
  }

  async press(key: string): Promise<void> {
    const { mode } = this;
    if (key.startsWith("paste-")) this.isPasting = key === "paste-start";
    // Pasted text is never taken for commands.
    else if (this.isPasting)
      "field" in mode &&
        mode.field.press(
          key === "enter" && mode.type === "write" ? "\n" : key.replace(/^(?:enter|tab)$/, " "),
        );
    else {
      this.message = undefined;
      if (key !== "S" && key !== "A") this.warned = undefined;
      if (key === "ctrl-c" && mode.type === "read") await this.perform({ type: "leave" });
      else if (key === "escape" || key === "ctrl-c" || mode.type === "help")
        [this.mode, this.prefix] = [{ type: "read" }, ""];
      else if (mode.type === "write") await this.pressWriting(mode, key);
      else if (mode.type === "list") this.pressListing(mode, key);
      else if ("field" in mode) await this.pressPrompt(mode.type, mode.field, key);
      else await this.pressReading(key);
      const { thread } = this.pager.row ?? {};
      if (thread?.unread && this.mode.type === "read")
        await this.feature.perform({ type: "read", id: thread.id }, this.path);
    }
    if (mode.type === "write" && !this.isPasting) this.keep(mode);
  }

  private keep({ path, key, draft, field: { text }, severity = draft.severity }: Writing): void {
    const file = this.feature.find(path);
    const problem = file && this.feature.draftsOf(file).set(key, { ...draft, text, severity });
    this.message ??= problem;
  }

  private async decide(action: Action): Promise<void> {
    const { feature } = this;
    const [unsent] = feature.files.flatMap((file) => [...feature.draftsOf(file).all.values()]);
    if (!unsent || this.warned === action.type) return void (await this.perform(action));
    this.warned = action.type;
    this.message = `Press it again to go on without your unsent “${oneLine(unsent.text)}”`;
  }

  private async perform(action: Action, path = this.path): Promise<boolean> {
    this.message = await this.feature.perform(action, path);
    return this.message === undefined;
  }

  private async pressWriting(mode: Writing, key: string): Promise<void> {
    if (key === "tab") mode.severity &&= SEVERITIES.at(SEVERITIES.indexOf(mode.severity) - 1);
    else if (key !== "ctrl-s") mode.field.press(key === "enter" ? "\n" : key);
    else if (
      await this.perform(mode.toAction(mode.field.text, mode.severity ?? "MEDIUM"), mode.path)
    ) {
      Object.assign(mode.field, new Field());
      this.mode = { type: "read" };
    }
  }

  private pressListing(mode: InputMode & { type: "list" }, key: string): void {
    const step = { down: 1, "ctrl-n": 1, up: -1, "ctrl-p": -1 }[key];
    if (!step) mode.field.press(key);
    const threads = this.listed(mode.field.text);
    mode.index = Math.max(Math.min(mode.index + (step ?? 0), threads.length - 1), 0);
    if (key !== "enter") return;
    this.mode = { type: "read" };
    this.show(threads[mode.index]?.path);
    this.pager.seek(
      1,
      (row) =>
        row.number !== undefined &&
        row.thread !== undefined &&
        row.thread.id === threads[mode.index]?.id,
    );
  }

  private async pressPrompt(type: ":" | "/", field: Field, key: string): Promise<void> {
    if (key !== "enter") return field.press(key);
    const { rows } = this.pager;
    const command = field.text.trim();
    this.mode = { type: "read" };
    if (type === "/") {
      this.query = field.text || this.query;
      this.search(1);
    } else if (/^(?:q!?|wq|x)$/.test(command)) await this.perform({ type: "leave" });
    else if (/^\d+$/.test(command))
      this.pager.jumpTo(
        rows.findLastIndex(({ number }) => number !== undefined && number <= Number(command)),
      );
    else if (command) this.message = "Give a line number, or q.";
  }

  private search(direction: 1 | -1): void {
    const isFound = this.pager.seek(direction, (row) =>
      matchesIn(row, this.query).some((index) => index >= row.start),
    );
    if (!isFound) this.message = `Not found: ${this.query}`;
  }

  private jump(direction: 1 | -1, kind: string): void {
    const { outline, changed, rewordings } = this.view;
    const atLines = (places: { line: number }[]): ((row: Row) => boolean) => {
      const lines = new Set(places.map(({ line }) => line));
      return (row) => !row.thread && lines.has(row.line);
    };
    const targets: Record<string, [string, (row: Row) => boolean]> = {
      t: ["threads", (row) => row.thread !== undefined],
      r: ["unread threads", (row) => row.thread?.unread === true],
      d: ["changes since the last round", atLines([...changed, ...rewordings])],
      [direction > 0 ? "]" : "["]: ["headings", atLines(outline)],
    };
    const [name, test] = targets[kind] ?? [];
    const isWanted = (row: Row): boolean => row.number !== undefined && Boolean(test?.(row));
    const { rows, cursor } = this.pager;
    const isLast = !rows.some((row, index) => (index - cursor) * direction > 0 && isWanted(row));
    const next = this.others(direction).find(({ threads }) =>
      threads.some(({ unread }) => kind === "t" || (kind === "r" && unread)),
    );
    if (isLast && next) this.show(next.path);
    if (!this.pager.seek(direction, isWanted)) this.message = `There are no ${name}.`;
  }

  /** `line` is the text that it is about. */
  private write(
    key: string,
    kind: Draft["kind"],
    line: number,
    toAction: (text: string, draft: Draft) => Action,
  ): void {
    const file = this.feature.shown(this.path);
    const { body } = file.document;
    const whole = body.lines.text(line);
    const start = body.lines.start(line) + whole.length - whole.trimStart().length;
    const shown = whole.trim().slice(0, 400);
    const selection = selectBlock(body.text, { start, end: start + whole.trim().length });
    const { text = "", severity = "MEDIUM" } = this.feature.draftsOf(file).all.get(key) ?? {};
    const draft = { kind, text, severity, selection, shown };
    const title = kind === "wontFix" ? "Won't fix, because" : "Reply";
    this.mode = {
      type: "write",
      field: Object.assign(new Field(), { before: text }),
      path: this.path,
      key,
      draft,
      ...(kind === "comment" ? { title: `Comment on “${shown}”`, severity } : { title }),
      toAction: (words, chosen) => toAction(words, { ...draft, severity: chosen }),
    };
  }

  private comment(): void {
    const { rows, cursor, row } = this.pager;
    const id = row?.thread?.id;
    const chosen =
      rows.findLast(
        (each, index) => index <= cursor && !each.thread && !each.isNote && each.whole.trim(),
      ) ?? rows.find((each) => !each.thread && !each.isNote && each.whole.trim());
    const line = chosen?.line ?? 1;
    if (id) this.write(id, "reply", line, (text) => ({ type: "reply", id, text }));
    else if (!chosen) this.message = "There is no text to comment on.";
    else
      this.write(NEW_COMMENT, "comment", line, (text, { severity, selection }) => ({
        type: "comment",
        text,
        severity,
        selection,
      }));
  }

  private async actOnThread(keys: string): Promise<void> {
    const { row, rows, cursor } = this.pager;
    // From a line of text, the thread right under it is the one meant.
    const thread = row?.thread ?? rows[cursor + 1]?.thread;
    if (!thread) {
      this.message = "Move to a thread first: ]t";
      return;
    }
    const { id, replies, status } = thread;
    const reply = replies.findLastIndex(({ author }) => author === this.view.me);
    if (keys === "w")
      this.write(id, "wontFix", thread.afterLine, (wontFix) => ({ type: "resolve", id, wontFix }));
    else if (keys === "a") await this.perform({ type: "accept", id });
    else if (/\d/.test(keys)) await this.perform({ type: "decide", id, answer: keys });
    else
      await this.perform(
        keys === "r"
          ? { type: status === "OPEN" ? "resolve" : "reopen", id }
          : { type: "delete", id, reply: reply < 0 ? undefined : reply },
      );
  }

  private async pressReading(key: string): Promise<unknown> {
    const keys = this.prefix + key;
    this.prefix = PREFIXES.has(keys) ? keys : "";
    const { pager } = this;
    const enter = (mode: InputMode): void => {
      this.mode = mode;
    };
    const bindings: [keys: string, run: () => unknown][] = [
      ["j down enter", () => pager.moveTo(pager.cursor + 1)],
      ["k up", () => pager.moveTo(pager.cursor - 1)],
      ["ctrl-d", () => pager.scroll(1)],
      ["ctrl-u", () => pager.scroll(-1)],
      ["pagedown ctrl-f", () => pager.scroll(2)],
      ["pageup ctrl-b", () => pager.scroll(-2)],
      ["gg home", () => pager.moveTo(0)],
      ["G end", () => pager.moveTo(pager.rows.length)],
      [": /", () => enter({ type: key === ":" ? ":" : "/", field: new Field() })],
      ["n N", () => this.search(key === "n" ? 1 : -1)],
      ["]t ]r ]d ]] [t [r [d [[", () => this.jump(keys.startsWith("]") ? 1 : -1, key)],
      ["]f [f", () => this.show(this.others(keys === "]f" ? 1 : -1)[0]?.path)],
      ["c", () => this.comment()],
      ["r w dd a 1 2 3 4", () => this.actOnThread(keys)],
      ["R", () => this.perform({ type: "resolve-pending" })],
      ["t", () => enter({ type: "list", field: new Field(), index: 0 })],
      ["S", () => this.decide({ type: "request-changes" })],
      ["A", () => this.decide({ type: "approve", revision: this.feature.revision })],
      ["?", () => enter({ type: "help" })],
      ["q", () => this.perform({ type: "leave" })],
    ];
    return bindings.find(([names]) => names.split(" ").includes(keys))?.[1]();
  }
}
