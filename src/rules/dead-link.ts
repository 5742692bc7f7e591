import Slugger from "github-slugger";
import { toString as textOf } from "mdast-util-to-string";
import type { Body } from "../markdown/body.js";
import type { Rule } from "./rule.js";
import { decodeUrl, includesOtherFiles, linksOf } from "./support/links.js";
import { nearest } from "./support/nearest.js";
import { code, passagesOf } from "./support/prose.js";

const CUSTOM_ID = /\{:? ?#([^\s{}]{1,200})[^{}\n]{0,100}\}/g;
const HTML_ID = /\s(?:id|name) ?= ?(?:"([^"]{1,200})"|'([^']{1,200})'|([^\s"'>]{1,200}))/gi;
// The top of the page, line numbers, footnotes, application routes and text fragments.
const ALWAYS_THERE = /^(?:|top|readme|l\d+(?:-l\d+)?|fn(?:ref)?[-:].*|[!/+].*|:~:.*)$/;

function anchorsOf(body: Body): { known: Set<string>; titles: Map<string, string> } {
  const slugger = new Slugger();
  const known = new Set<string>();
  const titles = new Map<string, string>();
  for (const heading of body.nodes("heading")) {
    const title = textOf(heading, { includeHtml: false, includeImageAlt: false });
    const slug = slugger.slug(title);
    titles.set(slug, title.trim());
    // Site generators trim the slug, fold its hyphens and number repeats their own way.
    const folded = slug.replace(/-+/g, "-").replace(/^-|-$/g, "");
    for (const variant of [slug, folded, folded.replace(/-(\d+)$/, "_$1")]) known.add(variant);
    // A heading written by a macro takes its id from the macro's argument.
    for (const [, word = ""] of body.sourceOf(heading).matchAll(/(\S{1,100}) -->/g))
      known.add(word.toLowerCase());
  }
  const markup = [
    ...body.nodes("html"),
    ...body.nodes("mdxJsxFlowElement"),
    ...body.nodes("mdxJsxTextElement"),
  ];
  for (const node of markup) {
    for (const match of body.sourceOf(node).matchAll(HTML_ID))
      known.add((match[1] ?? match[2] ?? match[3] ?? "").toLowerCase());
    for (const [, title = ""] of body.sourceOf(node).matchAll(/<h[1-6][^<>]*>([^<]+)/gi))
      known.add(slugger.slug(title.trim()));
  }
  for (const { words } of passagesOf(body)) {
    for (const [, id = ""] of words.matchAll(CUSTOM_ID)) known.add(id.toLowerCase());
  }
  return { known, titles };
}

export const deadLink: Rule = {
  id: "dead-link",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary:
    "An in-page link whose target is not a heading, an HTML id or a `{#id}` in the document.",
  check({ body }) {
    const links = linksOf(body).filter(({ url }) => url.startsWith("#"));
    if (links.length === 0 || includesOtherFiles(body)) return [];
    const { known, titles } = anchorsOf(body);
    const slugs = [...titles.keys()];
    return links.flatMap(({ url, at }) => {
      const target = decodeUrl(url.slice(1))
        .toLowerCase()
        .replace(/^user-content-/, "");
      if (known.has(target) || known.has(`user-content-${target}`) || ALWAYS_THERE.test(target))
        return [];
      // Gitiles and wikis join a heading's words with underscores.
      if (
        /[A-Z]/.test(url) &&
        known.has(target.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, ""))
      )
        return [];
      const message = (): string => {
        const slug = nearest(target, slugs);
        const advice = slug
          ? `The nearest heading is "${titles.get(slug)}": link to ${code(`#${slug}`)} if that is the one.`
          : "Point it at a heading that exists, or write the section.";
        return `The link to ${code(decodeUrl(url))} leads nowhere: nothing in this document has that id. ${advice}`;
      };
      return [
        {
          key: target,
          at,
          get message() {
            return message();
          },
        },
      ];
    });
  },
  valid: [
    "# Retry policy\n\nSee [the policy](#retry-policy).",
    '# Limits {#caps}\n\nSee [caps](#caps) and [the note](#note).\n\n<a id="note"></a>',
    "# Notes\n\n# Notes\n\nSee [the second](#notes-1) or go to [the top](#top).",
    "# 设计\n\n见[设计](#%E8%AE%BE%E8%AE%A1)。",
    "# Summary\n\n[unused]: #nothing",
  ],
  invalid: [
    { markdown: "# Retry policy\n\nSee [the policy](#retry-polcy).", says: "`#retry-policy`" },
    { markdown: "# Goals\n\nSee [rollout][r].\n\n[r]: #rollout", says: "leads nowhere" },
  ],
};
