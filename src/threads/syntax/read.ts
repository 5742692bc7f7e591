import { LINE_END } from "../../markdown/lines.js";
import { shortDigest } from "../../support/digest.js";
import { type Reply, type Thread, WONT_FIX } from "../thread.js";
import { findHidden } from "./hidden.js";
import { decodeReferences, readInline } from "./inline.js";
import { quotePrefix, readMarker } from "./marker.js";
import { readOffer } from "./offer.js";

export const ID_LENGTH = 4;

const REPLY_LABEL = /^\*\*([^*:]{1,200})(?::\*\*|\*\*:)(?: +|$)/;
const LEAD = /^(?:On|\(Anchor not found:) (`+)(?!`).*?(?<!`)\1[:)] ?/;

/** A paragraph of a thread: the first is the comment, each later one an offer or a reply. */
export interface Paragraph {
  /** Indexes into the thread's lines; `last` is inclusive. */
  first: number;
  last: number;
  text: string;
}

export function splitParagraphs(raw: string): Paragraph[] {
  const paragraphs: Paragraph[] = [];
  let isClosed = true;
  raw.split(LINE_END).forEach((line, index) => {
    const text = line.slice(quotePrefix(line).length).trim();
    const current = paragraphs.at(-1);
    if (text === "") isClosed = true;
    else if (!current || isClosed || REPLY_LABEL.test(text) || WONT_FIX.test(text)) {
      paragraphs.push({ first: index, last: index, text });
      isClosed = false;
    } else {
      current.last = index;
      current.text += ` ${text}`;
    }
  });
  return paragraphs;
}

function readReply(text: string): Reply {
  const label = WONT_FIX.test(text) ? null : REPLY_LABEL.exec(text);
  return { author: readInline(label?.[1] ?? ""), text: readInline(text.slice(label?.[0].length)) };
}

export interface Head {
  /** The visible quote or note that opens the comment, as written. */
  lead: string;
  comment: string;
  /** Anything typed after the hidden comment. */
  rest: string;
  hidden: Thread["hidden"];
}

export function readHead(text: string): Head {
  const marker = readMarker(text);
  const afterMarker = text.slice(marker ? marker.margin.length + marker.text.length : 0);
  const found = findHidden(afterMarker);
  const visible = afterMarker.slice(0, found?.start).trim();
  const lead = found?.hidden.lead ? (LEAD.exec(visible)?.[0] ?? "") : "";
  return {
    lead,
    comment: readInline(visible.slice(lead.length)),
    rest: found ? afterMarker.slice(found.end).trim() : "",
    hidden: found?.hidden,
  };
}

/** `raw` is whole lines, the first with a marker. A mistyped severity or status reads as the one that blocks most. */
export function readThread(raw: string): Thread {
  const [first = "", ...others] = splitParagraphs(raw).map(({ text }) => text);
  const marker = readMarker(first);
  const reviewer = decodeReferences(marker?.reviewer ?? "").trim();
  const { comment, rest, hidden } = readHead(first);
  const { offer, length } = readOffer(others, hidden);
  const later = others.slice(length);
  return {
    id: hidden?.id ?? shortDigest(ID_LENGTH, reviewer, comment),
    severity: marker?.severity ?? "CRITICAL",
    reviewer,
    status: marker?.status ?? "OPEN",
    comment,
    offer,
    replies: (rest ? [rest, ...later] : later).map(readReply),
    hidden,
    raw,
  };
}
