import { join, relative } from "node:path";
import { toPosix } from "../../files/bounds.js";
import type { Body } from "../../markdown/body.js";
import { withoutProgress } from "../../markdown/progress.js";
import { withoutScratchpad } from "../../markdown/scratchpad.js";
import { estimateTokens, roomIn } from "../../models/tokens.js";
import { groupBy } from "../../support/collections.js";
import { truncate } from "../../support/text.js";
import { type Brief, isOfFeature } from "../brief.js";
import type { Context, ContextItem } from "../context.js";
import type { Settings } from "../settings.js";
import { mapOf } from "./map.js";
import { pathsIn } from "./mentions.js";
import { type Excerpt, openingFor } from "./opening.js";
import type { Repository } from "./repository.js";

export interface CodeBrief {
  repository: Repository;
  map: string;
  opening: readonly Excerpt[];
  lookupTokens: number;
  /** An outside agent will answer, and can read the repository for itself. */
  hasOwnTools?: boolean;
}

/** The rest of the budget is left for look-ups. */
const OPENING_SHARE = 0.6;

/** What a reviewer that reads code starts with. */
export function gatherCode(
  repository: Repository,
  { subjects, context }: Brief,
  settings: Settings,
): CodeBrief {
  const budget = Math.min(settings.codeTokens, roomIn(settings.contextWindow) * 0.4);
  const documents = [
    // Tasks come last in a feature, and name the files that matter most.
    ...subjects.map(({ document }) => withoutScratchpad(document.body).text).reverse(),
    ...context.filter(isOfFeature).map(({ text }) => text),
  ];
  const map = truncate(mapOf(repository.files), Math.max(budget / 5, 300));
  // The listing does not count towards the budget, so that a new file elsewhere changes nothing else in the prompt.
  const room = budget * 0.95;
  const sentAlready = context
    .filter(({ sent }) => sent === "whole")
    .map(({ path }) => toPosix(relative(repository.root, join(settings.root, path))));
  const opening = openingFor(
    repository,
    withoutProgress(documents.join("\n")),
    room * OPENING_SHARE,
    sentAlready,
  );
  const used = opening.reduce((sum, { text }) => sum + estimateTokens(text), 0);
  return { repository, map, opening, lookupTokens: Math.floor(room - used) };
}

/** Each file once, as the report lists it. */
export function codeSent(files: readonly Omit<Excerpt, "text">[]): Omit<ContextItem, "text">[] {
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
