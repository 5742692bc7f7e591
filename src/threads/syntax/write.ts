import type { PhrasingContent } from "mdast";
import { Lines } from "../../markdown/lines.js";
import { oneLine, truncate } from "../../support/text.js";
import type { Hidden, Padding, Reply, Severity, Status, Thread } from "../thread.js";
import { breakDelimiters } from "./delimiters.js";
import { formatHidden } from "./hidden.js";
import { formatInline, parseInline } from "./inline.js";
import { formatMarker, readMarker, threadPrefix } from "./marker.js";
import { readHead, readThread, splitParagraphs } from "./read.js";

const VISIBLE_QUOTE_LENGTH = 60;

export interface ThreadHead {
  severity: Severity;
  reviewer: string;
  status: Status;
  comment: string;
  hidden: Hidden;
}

export interface Margin {
  /** Indentation and the `>`. */
  prefix: string;
  eol: string;
  mdx: boolean;
}

function parseText(text: string): PhrasingContent[] {
  return parseInline(breakDelimiters(oneLine(text)));
}

function formatHead(
  { severity, reviewer, status, comment, hidden }: ThreadHead,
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
    formatHidden(hidden, mdx),
  ].join(" ");
}

function formatReplies(replies: readonly Reply[], { prefix, eol, mdx }: Margin): string {
  return replies
    .map(({ author, text }) => `**${author || "someone"}:** ${formatInline(parseText(text), mdx)}`)
    .map((reply) => `${prefix}${eol}${prefix} ${reply}${eol}`)
    .join("");
}

export function writeThread(head: ThreadHead, replies: readonly Reply[], margin: Margin): Thread {
  const { prefix, eol, mdx } = margin;
  return readThread(`${prefix} ${formatHead(head, mdx)}${eol}${formatReplies(replies, margin)}`);
}

export interface Revision {
  severity?: Severity;
  status?: Status;
  comment?: string;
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
  let head = lines.slice(1, headEnd);
  let tail = lines.slice(headEnd + 1, lines.count);

  if (comment !== thread.comment) {
    // A bare thread's id comes from its text, so it is pinned before the text changes.
    const hidden = thread.hidden ?? { id: thread.id, pad };
    const { rest } = readHead(paragraphs[0]?.text ?? "");
    const text = formatHead({ severity, reviewer: thread.reviewer, status, comment, hidden }, mdx);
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
        lines.slice(headEnd + 1, previous.last + 1) + lines.slice(dropped.last + 2, lines.count);
    }
  }
  if (revision.reply) tail += formatReplies([revision.reply], margin);
  return { ...readThread(head + tail), id: thread.id };
}
