import { groupBy } from "../document/text.js";
import { type Document, LineMap, threadsOf } from "./document.js";
import { findHidden } from "./hidden.js";
import { splitParagraphs } from "./read.js";
import { wordsKey } from "./similarity.js";
import type { Thread } from "./thread.js";

function lineKey(line: string): string {
  return wordsKey(line.replace(/(?:…|\.\.\.)\s*$/, ""));
}

/** Finds threads by id, or by the beginning of their blockquote line. */
export class ThreadLookup {
  private readonly threads: Thread[];
  private readonly byId: Map<string, Thread>;
  private readonly byStoredId: Map<string | undefined, Thread[]>;
  private readonly lineKeys = new Map<Thread, string>();

  constructor(private readonly document: Document) {
    this.threads = threadsOf(document);
    this.byId = new Map(this.threads.map((thread) => [thread.id, thread]));
    this.byStoredId = groupBy(this.threads, (thread) => thread.hidden?.id);
  }

  /** The thread with this id, and any copies of it that a git merge left. */
  withId(id: string): Thread[] {
    const thread = this.byId.get(id);
    if (!thread) return [];
    return (
      this.byStoredId.get(id)?.filter(({ reviewer }) => reviewer === thread.reviewer) ?? [thread]
    );
  }

  /** The reviewer's own thread that the anchor names, or why there is none. */
  own(reviewer: string, anchor: string, line?: number): Thread[] | string {
    const named = this.withId(
      findHidden(anchor)?.hidden.id ?? anchor.replace(/^(?:#|id[=:] ?)/, ""),
    );
    const matches = named.length > 0 ? named : this.startingWith(anchor);
    const own = matches.filter((thread) => thread.reviewer === reviewer);
    if (matches.length === 0) return "no thread has this id or begins with this line";
    if (own.length === 0) return `that thread belongs to ${matches[0]?.reviewer}`;
    if (named.length > 0 || own.length === 1) return own;
    if (line === undefined) return `${own.length} threads begin with this line: give the id`;
    const { threadLines } = new LineMap(this.document);
    const distance = ({ id }: Thread): number => Math.abs((threadLines.get(id) ?? 0) - line);
    return own.sort((a, b) => distance(a) - distance(b)).slice(0, 1);
  }

  private startingWith(anchor: string): Thread[] {
    const wanted = lineKey(anchor);
    const keyOf = (thread: Thread): string => {
      const key =
        this.lineKeys.get(thread) ??
        lineKey(
          splitParagraphs(thread.raw)
            .map(({ text }) => text)
            .join(" "),
        );
      this.lineKeys.set(thread, key);
      return key;
    };
    const exact = this.threads.filter((thread) => keyOf(thread).startsWith(wanted));
    if (exact.length > 0) return exact;
    // The state may have been edited since the reviewer read the line.
    const stateless = (key: string): string => key.replace(/open|resolved/, "");
    return this.threads.filter((thread) => stateless(keyOf(thread)).startsWith(stateless(wanted)));
  }
}
