import { relative } from "node:path";
import { toPosix } from "../files/bounds.js";
import { outlineOf } from "../markdown/sections.js";
import { withoutPayloads } from "../models/payloads.js";
import { estimateTokens } from "../models/tokens.js";
import { UserError } from "../support/errors.js";
import { type ContextItem, type ContextOptions, readContextText } from "./context.js";

const MAX_FILES_READ = 30;

export interface Offered {
  file: string;
  kind: ContextItem["kind"];
  /** The part of it to send, if not all. A file with none is passed over. */
  excerpt?(text: string): string;
}

/** Files in order of need: whole while they fit the budget, then as an outline, then not at all. */
export async function fitFiles(
  offered: readonly Offered[],
  budget: number,
  options: ContextOptions,
): Promise<ContextItem[]> {
  const read = (file: string): Promise<string | undefined> =>
    readContextText(file, options).catch((error: unknown) => {
      if (error instanceof UserError) return undefined;
      throw error;
    });
  const items: ContextItem[] = [];
  let left = budget;
  for (const [index, { file, kind, excerpt }] of offered.entries()) {
    const stored = index < MAX_FILES_READ ? await read(file) : undefined;
    const whole = stored !== undefined && excerpt ? excerpt(stored) : stored;
    if (excerpt && whole?.trim() === "") continue;
    // Some room is kept back, so that one long file leaves the later ones their outlines.
    const spare = Math.min((offered.length - index - 1) * 100, left / 4);
    const fits = whole !== undefined && estimateTokens(withoutPayloads(whole)) <= left - spare;
    const text = fits
      ? whole
      : outlineOf(options.documentCache.bodyOf(file, whole)?.sections ?? []);
    const isSent = fits || (text !== "" && estimateTokens(text) <= left);
    if (isSent) left -= estimateTokens(withoutPayloads(text));
    items.push({
      path: toPosix(relative(options.root, file)),
      kind,
      sent: isSent ? (fits ? "whole" : "outline") : "omitted",
      text: isSent ? text : "",
    });
  }
  return items;
}
