import type { Body } from "../markdown/body.js";
import type { Context } from "../project/context.js";
import { expand } from "../project/discover.js";
import { modeOf } from "../project/mode.js";
import type { Settings } from "../project/settings.js";
import type { Brief } from "../reviewers/prompt.js";

const listings = new WeakMap<Settings, Promise<string[]>>();

function listMarkdown(settings: Settings): Promise<string[]> {
  const listing = listings.get(settings) ?? expand(".", settings.root, settings);
  listings.set(settings, listing);
  return listing;
}

/** Everything that a model is shown with a document. */
export async function gatherBrief(
  path: string,
  body: Body,
  { items }: Context,
  settings: Settings,
): Promise<Brief> {
  const { followLinks } = await import("../project/linked.js");
  const budget = Math.min(settings.linkTokens, (settings.contextWindow ?? Infinity) / 8);
  const linked = await followLinks(path, body, items, {
    ...settings,
    budget,
    listMarkdown: () => listMarkdown(settings),
  });
  return { mode: modeOf(path, settings), body, context: [...items, ...linked] };
}
