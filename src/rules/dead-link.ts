import Slugger, { slug as slugOf } from "github-slugger";
import { toString as textOf } from "mdast-util-to-string";
import { type Body, perBody } from "../markdown/body.js";
import { decodeUrl, includesOtherFiles, linksOf, localPath } from "../markdown/links.js";
import { code, isInQuotation, passagesOf } from "../markdown/prose.js";
import { nearest } from "../support/nearest.js";
import type { Hit, Rule } from "./rule.js";

const CUSTOM_ID = /\{(?:[^{}\n#]{0,100}[\s:*])?#([^\s{}*]{1,200})[^{}\n]{0,100}\}/g;
const HTML_ID = /\s(?:id|name) ?= ?(?:"([^"]{1,200})"|'([^']{1,200})'|([^\s"'>]{1,200}))/gi;
// The top of the page, line numbers, footnotes, application routes and text fragments.
const ALWAYS_THERE =
  /^(?:|top|readme|l\d+(?:c\d+)?(?:-l?\d+(?:c\d+)?)?|fn(?:ref)?[-:].*|[!/+].*|:~:.*)$/;

const anchorsOf = perBody((body: Body) => {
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
    // Some tables of contents drop the unseen mark that follows an emoji.
    known.add(slug.replaceAll("\ufe0f", ""));
    // MkDocs drops icons and accents, and Pandoc a leading number.
    const plain = title
      .replace(/:[a-z][\w+-]*:|\{[^{}]*\}/g, "")
      .normalize("NFKD")
      .replace(/\p{M}/gu, "");
    const bare = slugOf(plain).replace(/-+/g, "-").replace(/^-|-$/g, "");
    known.add(bare).add(bare.replace(/^[\d-]+/, ""));
    for (const [, id = ""] of body.sourceOf(heading).matchAll(CUSTOM_ID))
      known.add(id.toLowerCase());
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
});

export const deadLink: Rule = {
  id: "dead-link",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary:
    "A link to a `#fragment` that is no heading, HTML id or `{#id}`, in this or another Markdown file.",
  notes:
    "A path that git ignores or that lies in a submodule is never called missing, nor is a template's link, or one marked \"(planned)\" or the like. In a layout, a link to code counts only if the file is there and the link misses it: finished features outlive their code. Links under a plan's `Task` headings, or in a block quote that a colon introduces, are taken for text of other files.",
  check({ body, read }) {
    const links = linksOf(body).filter(({ url }) => url.includes("#"));
    return links.flatMap(({ url, at }): Hit[] => {
      const path = localPath(url);
      const page = url.startsWith("#") ? body : path && read(path);
      if (!page || includesOtherFiles(page) || isInQuotation(body, at)) return [];
      const { known, titles } = anchorsOf(page);
      const target = decodeUrl(url.slice(url.indexOf("#") + 1))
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
        const slug = nearest(target, [...titles.keys()]);
        const advice = slug
          ? `The nearest heading is "${titles.get(slug)}": link to ${code(`${path ?? ""}#${slug}`)} if that is the one.`
          : "Point it at a heading that exists, or write the section.";
        return `The link to ${code(decodeUrl(url))} leads nowhere: nothing in ${path ? "that" : "this"} document has that id. ${advice}`;
      };
      return [
        {
          key: path ? `${path}#${target}` : target,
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
    "# Tests ⚠️\n\nSee [the tests](#tests-).",
    "# Summary\n\n[unused]: #nothing",
    { markdown: "See [the caps](api.md#limits).", files: { "api.md": "# Limits\n" } },
  ],
  invalid: [
    {
      markdown: "See [the caps](api.md#limit).",
      files: { "api.md": "# Limits\n" },
      says: "`api.md#limits`",
    },
    { markdown: "# Retry policy\n\nSee [the policy](#retry-polcy).", says: "`#retry-policy`" },
    { markdown: "# Goals\n\nSee [rollout][r].\n\n[r]: #rollout", says: "leads nowhere" },
  ],
};
