import { discover } from "./discover.js";
import type { Settings } from "./settings.js";

const listings = new WeakMap<Settings, string[]>();

/** Every Markdown file of the project, found once. */
export async function listMarkdown(settings: Settings): Promise<string[]> {
  const listing = listings.get(settings) ?? discover([settings.root], settings).paths;
  listings.set(settings, listing);
  return listing;
}
