import { compareText, countWhile, groupBy } from "../support/collections.js";
import { type Document, LineMap, threadsOf } from "./document.js";
import { wordsKey } from "./similarity.js";
import { findHidden } from "./syntax/hidden.js";
import { splitParagraphs } from "./syntax/read.js";
import type { Thread } from "./thread.js";

function lineKey(line: string): string {
  return wordsKey(line.replace(/(?:…|\.\.\.)\s*$/, ""));
}

type Spelling = (key: string) => string;
const asWritten: Spelling = (key) => key;
// The state may have been edited since the reviewer read the line.
const stateless: Spelling = (key) => key.replace(/open|resolved/, "");
/** Enough to tell that an anchor is ambiguous, and to choose by line among its first matches. */
const MAX_MATCHES = 200;

/** Finds threads by id, or by the beginning of their blockquote line. */
export class ThreadLookup {
  private readonly threads: Thread[];
  private lines?: LineMap;
  private readonly byId: Map<string, Thread>;
  private readonly byStoredId: Map<string | undefined, Thread[]>;
  private readonly indexes = new Map<Spelling, { key: string; thread: Thread }[]>();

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
    this.lines ??= new LineMap(this.document);
    const { threadLines } = this.lines;
    const distance = ({ id }: Thread): number => Math.abs((threadLines.get(id) ?? 0) - line);
    return own.sort((a, b) => distance(a) - distance(b)).slice(0, 1);
  }

  private startingWith(anchor: string, spell: Spelling = asWritten): Thread[] {
    const wanted = spell(lineKey(anchor));
    const keyOf = ({ raw }: Thread): string =>
      spell(
        lineKey(
          splitParagraphs(raw)
            .map(({ text }) => text)
            .join(" "),
        ),
      );
    const index =
      this.indexes.get(spell) ??
      this.threads
        .map((thread) => ({ key: keyOf(thread), thread }))
        .sort((a, b) => compareText(a.key, b.key));
    this.indexes.set(spell, index);
    const first = countWhile(index, ({ key }) => key < wanted);
    const matches = index
      .slice(first, first + MAX_MATCHES)
      .filter(({ key }) => key.startsWith(wanted));
    return matches.length > 0 || spell === stateless
      ? matches.map(({ thread }) => thread)
      : this.startingWith(anchor, stateless);
  }
}
