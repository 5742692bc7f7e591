import { notesIn, scratchpadsOf, withoutScratchpad } from "../markdown/scratchpad.js";
import { payloadsIn } from "../models/payloads.js";
import type { Span } from "../support/splice.js";
import { type Document, LineMap } from "../threads/document.js";

/** Text of a reviewed document that its reviewers were not shown. */
export interface LeftOut {
  kind: "scratchpad" | "data";
  line: number;
  characters: number;
}

/** Neither rules nor models read a scratchpad. Encoded data is hidden from models only. */
export function leftOutOf(document: Document, isSent: boolean): LeftOut[] {
  const { body } = document;
  const pads = scratchpadsOf(body).filter((pad) => notesIn(body, [pad]).length > 0);
  const data = isSent ? payloadsIn(withoutScratchpad(body).text) : [];
  if (pads.length + data.length === 0) return [];
  const lines = new LineMap(document);
  const describe = (kind: LeftOut["kind"], spans: Span[]): LeftOut[] =>
    spans.map(({ start, end }) => ({
      kind,
      line: lines.fileLineAt(start),
      characters: end - start,
    }));
  return [...describe("scratchpad", pads), ...describe("data", data)];
}
