import type { Body } from "../../markdown/body.js";
import type { Span } from "../../support/splice.js";
import { locateQuote, quoteOf, skipTo } from "../anchoring/anchor.js";
import { masked } from "../anchoring/masking.js";
import { type Cluster, type Document, threadsOf } from "../document.js";
import { locateThreads, offsetOf } from "../list.js";
import type { Named } from "../named.js";
import { decisionOf, isWontFix, type Reply, type Thread, WONT_FIX } from "../thread.js";
import type { LogEntry } from "./log.js";

/** An entry that was read from a log. Both paths are from the project root. */
export interface Recorded extends LogEntry {
  path: string;
  log: string;
}

function reasonOf({ replies }: Thread): Reply | undefined {
  const reply = replies.findLast(({ text }) => WONT_FIX.test(text));
  return reply && { ...reply, text: reply.text.replace(WONT_FIX, "").replace(/^[*_]{0,2} +/, "") };
}

function occurrencesOf(body: Body, quote: string): Span[] {
  const spans: Span[] = [];
  for (;;) {
    // Past the last occurrence, it gives the last again.
    const next = locateQuote(body, { id: "", quote, skip: -1 - spans.length }, 0);
    if (!next || next.start === spans.at(-1)?.start) return spans;
    spans.push(next);
  }
}

const titleAt = (body: Body, at: number): string => masked(body, body.sectionAt(at).title);

/** Several sections can have one title, such as "Acceptance Criteria", and are counted through. */
const under = (body: Body, title: string, spans: readonly Span[]): Span[] =>
  spans.filter(({ start }) => titleAt(body, start) === title);

/** What a log keeps of those of a document's threads that hold a won't-fix or a decision. */
export function toEntries(
  document: Document,
  file: string,
  isChosen: (thread: Thread) => boolean,
): LogEntry[] {
  const { body } = document;
  return locateThreads(document).flatMap((located): LogEntry[] => {
    const { thread, target } = located;
    const kind = isWontFix(thread) ? "wontFix" : "decided";
    const reply = kind === "wontFix" ? reasonOf(thread) : decisionOf(thread);
    if (!reply || !isChosen(thread) || (kind === "decided" && !reply.text)) return [];
    const { id, severity, reviewer, hidden } = thread;
    const section = titleAt(body, offsetOf(located));
    const quote = hidden?.quote ?? (target ? quoteOf(body, target).quote : "");
    const earlier = under(body, section, occurrencesOf(body, quote)).filter(
      ({ start }) => target && start < target.start,
    );
    return [
      {
        kind,
        file,
        section: section || undefined,
        quote,
        occurrence: earlier.length + 1,
        comment: masked(body, thread.comment) || "(no comment)",
        severity,
        reviewer,
        author: reply.author,
        text: masked(body, reply.text),
        id,
        ...(hidden?.rule && hidden.key && { rule: hidden.rule, key: hidden.key }),
      },
    ];
  });
}

/** The entry's words under its heading, or else wherever they are, if they are in one place only. */
function locate(body: Body, { quote, section = "", occurrence }: LogEntry): Span | undefined {
  const all = occurrencesOf(body, quote);
  return under(body, section, all)[occurrence - 1] ?? (all.length === 1 ? all[0] : undefined);
}

function toCluster(body: Body, entry: LogEntry, id: string): Cluster {
  const { severity, reviewer, comment, author, text, quote, rule, key } = entry;
  const target = locate(body, entry);
  const at = target ? (body.blockAt(target.start) ?? target).end : body.text.length;
  const where = target
    ? { skip: skipTo(body, quote, target.start, at) }
    : { lead: "lost" as const };
  const thread: Thread = {
    id,
    severity,
    reviewer,
    status: "RESOLVED",
    comment,
    replies: [{ author, text: `Won't fix: ${text}` }],
    hidden: { id, quote, rule, key, ...where },
    raw: "",
  };
  return { at, depth: 0, pad: "none", before: "", after: "", entries: [{ thread, gap: "" }] };
}

/**
 * The document with its recorded won't-fixes as threads again, so that the code that judges threads
 * judges them too. They have no text, and the result is never to be written.
 */
export function withRecorded({ path, document }: Named, recorded: readonly Recorded[]): Document {
  const own = recorded.filter((entry) => entry.kind === "wontFix" && entry.path === path);
  if (own.length === 0) return document;
  const ids = new Set(threadsOf(document).map(({ id }) => id));
  const restored = own.map((entry) => {
    // An update names threads by id, so this one's must differ from all that are in the file.
    let { id } = entry;
    while (ids.has(id)) id += "-recorded";
    ids.add(id);
    return toCluster(document.body, entry, id);
  });
  return { ...document, clusters: [...document.clusters, ...restored] };
}
