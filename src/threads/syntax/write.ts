import { Lines } from "../../markdown/lines.js";
import { truncate } from "../../support/text.js";
import type { Hidden, Offer, Padding, Reply, Severity, Status, Thread } from "../thread.js";
import { breakDelimiters } from "./delimiters.js";
import { formatHidden } from "./hidden.js";
import { formatInline, parseText } from "./inline.js";
import { formatMarker, readMarker, threadPrefix } from "./marker.js";
import { formatOffer, readOffer } from "./offer.js";
import { readHead, readThread, splitParagraphs } from "./read.js";

const VISIBLE_QUOTE_LENGTH = 60;

export interface ThreadHead {
  severity: Severity;
  reviewer: string;
  status: Status;
  comment: string;
  offer?: Offer;
  hidden: Hidden;
}

export interface Margin {
  /** Indentation and the `>`. */
  prefix: string;
  eol: string;
  mdx: boolean;
}

function formatHead(
  { severity, reviewer, status, comment, offer, hidden }: ThreadHead,
  mdx: boolean,
): string {
  const nodes = parseText(comment);
  if (hidden.lead) {
    const [open, close] = hidden.lead === "lost" ? ["(Anchor not found: ", ") "] : ["On ", ": "];
    const value = truncate(hidden.quote?.replaceAll("`", "").trim() || "…", VISIBLE_QUOTE_LENGTH);
    nodes.unshift(
      { type: "text", value: open },
      { type: "inlineCode", value: breakDelimiters(value) },
      { type: "text", value: close },
    );
  }
  return [
    formatMarker(severity, reviewer, status),
    formatInline(nodes, mdx),
    formatHidden({ ...hidden, edits: offer?.edits?.length, options: offer?.options?.length }, mdx),
  ].join(" ");
}

function formatParagraphs(paragraphs: readonly string[], { prefix, eol }: Margin): string {
  return paragraphs.map((paragraph) => `${prefix}${eol}${prefix} ${paragraph}${eol}`).join("");
}

function formatReply({ author, text }: Reply, mdx: boolean): string {
  return `**${author || "someone"}:** ${formatInline(parseText(text), mdx)}`;
}

export function writeThread(head: ThreadHead, replies: readonly Reply[], margin: Margin): Thread {
  const { prefix, eol, mdx } = margin;
  const later = [...formatOffer(head.offer, mdx), ...replies.map((each) => formatReply(each, mdx))];
  return readThread(`${prefix} ${formatHead(head, mdx)}${eol}${formatParagraphs(later, margin)}`);
}

export interface Revision {
  severity?: Severity;
  status?: Status;
  comment?: string;
  /** Null takes the offer away. */
  offer?: Offer | null;
  reply?: Reply;
  /** The index of a reply to delete. */
  dropReply?: number;
}

/** Changes only what the revision names: the rest stays as it was typed. */
export function reviseThread(
  thread: Thread,
  revision: Revision,
  pad: Padding,
  mdx: boolean,
): Thread {
  const { severity = thread.severity, status = thread.status, comment = thread.comment } = revision;
  const lines = new Lines(thread.raw);
  const margin = { prefix: threadPrefix(thread.raw), eol: lines.endOf(1), mdx };
  const paragraphs = splitParagraphs(thread.raw);
  const headEnd = (paragraphs[0]?.last ?? 0) + 1;
  const later = paragraphs.slice(1).map(({ text }) => text);
  const offerEnd = (paragraphs[readOffer(later, thread.hidden).length]?.last ?? 0) + 1;
  let head = lines.slice(1, headEnd);
  let offered = lines.slice(headEnd + 1, offerEnd);
  let tail = lines.slice(offerEnd + 1, lines.count);

  const offer = revision.offer === undefined ? thread.offer : (revision.offer ?? undefined);
  if (comment !== thread.comment || offer !== thread.offer) {
    // With no hidden comment, a thread's id is a hash of its text, so store the id before the text changes.
    const hidden = thread.hidden ?? { id: thread.id, pad };
    const { rest } = readHead(paragraphs[0]?.text ?? "");
    const { reviewer } = thread;
    const text = formatHead({ severity, reviewer, status, comment, offer, hidden }, mdx);
    offered = formatParagraphs(formatOffer(offer, mdx), margin);
    head = `${margin.prefix} ${text}${rest && ` ${rest}`}${margin.eol}`;
  } else if (severity !== thread.severity || status !== thread.status) {
    const { text = "", reviewer = "" } = readMarker(head) ?? {};
    head = head.replace(text, () => formatMarker(severity, reviewer.trim(), status));
  }
  if (revision.dropReply !== undefined) {
    const index = paragraphs.length - thread.replies.length + revision.dropReply;
    const [previous, dropped] = [paragraphs[index - 1], paragraphs[index]];
    if (previous && dropped) {
      tail =
        lines.slice(offerEnd + 1, previous.last + 1) + lines.slice(dropped.last + 2, lines.count);
    }
  }
  if (revision.reply) tail += formatParagraphs([formatReply(revision.reply, mdx)], margin);
  return { ...readThread(head + offered + tail), id: thread.id };
}
