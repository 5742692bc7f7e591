import type { Body } from "../markdown/body.js";
import { estimateTokens } from "../models/tokens.js";
import { mapOf } from "../project/code/map.js";
import { pathsIn } from "../project/code/mentions.js";
import { type Excerpt, openingFor } from "../project/code/opening.js";
import type { Repository } from "../project/code/repository.js";
import type { Context } from "../project/context.js";
import type { Settings } from "../project/settings.js";
import type { Brief, CodeBrief } from "../reviewers/prompt.js";
import { groupBy } from "../support/collections.js";
import { truncate } from "../support/text.js";
import type { FileReport } from "./report.js";

/** The rest of the budget is left for look-ups. */
const OPENING_SHARE = 0.6;

/** What a reviewer that reads code starts with. */
export function gatherCode(
  repository: Repository,
  { body, context }: Brief,
  settings: Settings,
): CodeBrief {
  const budget = Math.min(settings.codeTokens, (settings.contextWindow ?? Infinity) / 3);
  const documents = context
    .filter(({ kind }) => kind === "spec" || kind === "sibling")
    .map(({ text }) => text);
  const map = truncate(mapOf(repository.files), Math.max(budget / 5, 1000));
  // The map is left out of the sums, so that a new file elsewhere changes nothing else in the prompt.
  const room = budget * 0.95;
  const sentAlready = context.filter(({ sent }) => sent === "whole").map(({ path }) => path);
  const opening = openingFor(
    repository,
    [body.text, ...documents].join("\n"),
    room * OPENING_SHARE,
    sentAlready,
  );
  const used = opening.reduce((sum, { text }) => sum + estimateTokens(text), 0);
  return { repository, map, opening, lookupTokens: Math.floor(room - used) };
}

/** Each file once, as the report lists it. */
export function codeSent(files: readonly Omit<Excerpt, "text">[]): FileReport["context"] {
  return [...groupBy(files, ({ path }) => path)].map(([path, parts]) => ({
    path,
    kind: "code",
    sent: parts.some(({ sent }) => sent === "whole") ? "whole" : "excerpt",
  }));
}

/** Whether `--code` would have something to show. */
export function namesCode({ text }: Body, { mode, exists }: Context): boolean {
  return (
    mode === "impl" &&
    pathsIn(text)
      .slice(0, 200)
      .some((path) => exists(`/${path}`))
  );
}
