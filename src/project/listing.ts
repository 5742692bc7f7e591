import { expand } from "./discover.js";
import type { Settings } from "./settings.js";

const listings = new WeakMap<Settings, Promise<string[]>>();

/** Every Markdown file of the project, found once. */
export function listMarkdown(settings: Settings): Promise<string[]> {
  const listing = listings.get(settings) ?? expand(".", settings.root, settings);
  listings.set(settings, listing);
  return listing;
}
