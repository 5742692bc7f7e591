import { join } from "node:path";
import { precedes, type Role } from "../layouts/layout.js";
import type { Body } from "../markdown/body.js";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import type { Context } from "../project/context.js";
import { isPaired } from "../project/feature.js";
import type { Offered } from "../project/fit.js";
import { listMarkdown } from "../project/listing.js";
import type { Settings } from "../project/settings.js";
import type { Brief } from "../reviewers/prompt.js";

/** The rest of a document's feature, and the principles that bind it. */
function siblingsToSend({ feature, items }: Context, root: string): Offered[] {
  if (!feature) return [];
  const { layout, role: own } = feature;
  const kindOf = (role: Role): Offered["kind"] => {
    if (role === "principles" || role === "standing") return role;
    return precedes(role, own) ? "spec" : "sibling";
  };
  return (
    feature.siblings
      .filter(({ path }) => !items.some((item) => item.path === path))
      // Of `X.md` and its pair, the context already holds those that are wanted.
      .filter(({ path }) => !isPaired(feature.path, path))
      .map(({ path, role }) => ({
        file: join(root, path),
        kind: kindOf(role),
        excerpt: role === "principles" ? layout.principlesIn : undefined,
      }))
  );
}

/** Everything that a model is shown with a document. */
export async function gatherBrief(
  path: string,
  whole: Body,
  context: Context,
  settings: Settings,
): Promise<Brief> {
  const [{ followLinks }, { fitFiles }] = await Promise.all([
    import("../project/linked.js"),
    import("../project/fit.js"),
  ]);
  const body = withoutScratchpad(whole);
  const { linkTokens, featureTokens, contextWindow = Infinity, root } = settings;
  const offered = featureTokens > 0 ? siblingsToSend(context, root) : [];
  const items = [
    ...context.items,
    ...(await fitFiles(offered, Math.min(featureTokens, contextWindow / 4), settings)),
  ];
  const linked = await followLinks(path, body, items, {
    ...settings,
    budget: Math.min(linkTokens, contextWindow / 8),
    listMarkdown: () => listMarkdown(settings),
  });
  return { mode: context.mode, body, context: [...items, ...linked] };
}
