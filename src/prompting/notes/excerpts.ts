import { Body } from "../../markdown/body.js";
import { withoutScratchpad } from "../../markdown/scratchpad.js";
import { withoutPayloads } from "../../models/payloads.js";
import { estimateTokens } from "../../models/tokens.js";
import { groupBy } from "../../support/collections.js";
import { maskEverywhere } from "../../support/secrets.js";
import { splice } from "../../support/splice.js";
import type { PlacingTask } from "./place.js";
import { editsLeft, type FileEdit } from "./proposal.js";

const MAX_TOKENS = 30_000;

const wordsOf = (text: string): Set<string> =>
  new Set(text.toLowerCase().match(/\p{Ideographic}|[\p{L}\p{N}]+/gu));

/** The feature as the edits would leave it. If it is too long, the paragraphs nearest to the notes. */
export function featureAfter(edits: readonly FileEdit[], task: PlacingTask): string {
  const topic = wordsOf(
    [...task.notes.map(({ text }) => text), ...edits.map(({ find }) => find)].join(" "),
  );
  const paragraphs = [...task.files].flatMap(([path, { document, depth }]) => {
    const own = edits.filter((edit) => edit.path === path);
    if (depth > 0 && own.length === 0) return [];
    const spans = editsLeft(document, own);
    const { text, mdx } = document.body;
    const body = new Body(typeof spans === "string" ? text : splice(text, spans), mdx);
    return maskEverywhere(withoutPayloads(withoutScratchpad(body).text))
      .split(/\n\s*\n/)
      .map((text) => ({
        path,
        text,
        shared: [...wordsOf(text)].filter((word) => topic.has(word)).length,
      }));
  });
  let room = Math.min(MAX_TOKENS, (task.window ?? Infinity) / 2);
  const chosen = new Set<(typeof paragraphs)[number]>();
  for (const each of paragraphs.toSorted((a, b) => b.shared - a.shared)) {
    const tokens = estimateTokens(each.text);
    if (tokens > room) continue;
    room -= tokens;
    chosen.add(each);
  }
  const shown = paragraphs.filter((each) => chosen.has(each));
  return [...groupBy(shown, ({ path }) => path)]
    .map(([path, own]) => JSON.stringify({ path, text: own.map(({ text }) => text).join("\n\n") }))
    .join("\n");
}
