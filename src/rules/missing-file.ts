import { posix } from "node:path";
import type { Body } from "../markdown/body.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import type { Span } from "../support/splice.js";
import type { Hit, Rule, RuleInput } from "./rule.js";
import { linksOf, localPath } from "./support/links.js";
import { code, isInQuotation } from "./support/prose.js";
import { readSiblings } from "./support/siblings.js";

/** Routes of a site, templates and bare host names are not paths in the repository. */
function namesFile(path: string): boolean {
  if (
    /[{}<>$*]|^(?:www\.|~|@)|^[\w-]+\.(?:com|org|io|net|dev)(?:\/|$)|@\w+\.\w+$|\.html?$/i.test(
      path,
    )
  )
    return false;
  return path.startsWith("/")
    ? /\.mdx?$/i.test(path)
    : /\.[a-z]\w{0,8}$/i.test(path) || /^\.\/[^/]+$/.test(path);
}

/** An open task of the feature is to make this file. */
function isPlanned(path: string, input: RuleInput): boolean {
  const ending = path.replace(/^(?:\.{0,2}\/)+/, "");
  if (!ending.includes("/") || MARKDOWN_FILE.test(ending)) return false;
  return (readSiblings(input, "tasks") ?? []).some(({ body }) =>
    body.text.split("\n").some((line) => line.includes("[ ]") && line.includes(ending)),
  );
}

/** The points under a task often spell out text for another file, whose links start from there. */
function isUnderTask(body: Body, { start }: Span): boolean {
  let outer = body.blockAt(start)?.within?.list.within;
  while (outer && typeof outer.item.checked !== "boolean") outer = outer.list.within;
  return outer !== undefined;
}

export const missingFile: Rule = {
  id: "missing-file",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary: "A relative link or image whose file is not in the project.",
  check(input) {
    const { body, exists } = input;
    const links = linksOf(body)
      .filter(({ at }) => !isInQuotation(body, at) && !isUnderTask(body, at))
      .flatMap(({ url, at }) => {
        const path = localPath(url);
        const found = path && namesFile(path) ? exists(path) : undefined;
        return path && found !== undefined
          ? [
              {
                path: posix.normalize(path),
                at,
                found: found || (!posix.extname(path) && exists(`${path}.md`)),
              },
            ]
          : [];
      });
    const missing = links.filter(({ found, path }) => !found && !isPlanned(path, input));
    const count = new Set(missing.map(({ path }) => path)).size;
    const isDisplaced = count >= 2 && missing.length === links.length;
    const linked = new Set(
      linksOf(body)
        .flatMap(({ url }) => localPath(url) ?? [])
        .map((path) => posix.normalize(path)),
    );
    const lead =
      linked.size === count
        ? `None of the ${count} files that this document links to is there`
        : `${count} of the files that this document links to are not there`;
    return missing.map(
      ({ path, at }): Hit =>
        !/^(?:\.\.)?\//.test(path) && exists(`/${path}`)
          ? {
              key: "root",
              at,
              message: `${code(path)} is right from the repository root, but a link starts from this document's folder, so it leads nowhere. Write ${code(`/${path}`)}, or make it relative.`,
            }
          : {
              key: isDisplaced ? "all" : path,
              at,
              message: isDisplaced
                ? `${lead}, starting with ${code(path)}. If the document has moved, correct its relative links.`
                : `${code(path)} does not exist, seen from this document's folder. Correct the path, or add the file.`,
            },
    );
  },
  valid: [
    "- [ ] End the guide with:\n  - [Questions](faq.md)",
    { markdown: "See [the log](out/run.log).", files: { ".gitignore": "*.log" } },
    {
      markdown: "See [the registry](src/icons.ts).",
      files: { "doc-impl.md": "- [ ] T001 Create src/icons.ts\n" },
    },
    {
      markdown:
        "See [the API](api%20v2.md#errors), [the site](/pricing) and [a fork](../../other/README.md).",
      files: { "api v2.md": "Text.\n" },
    },
  ],
  invalid: [
    { markdown: "![The flow](images/flow.png)", says: "`images/flow.png` does not exist" },
    { markdown: "See [a](a.md), [b](b.md) and [c](c.md).", says: "None of the 3 files" },
    { markdown: "See [a](a.md), [b](b.md) and [c](../../c.md).", says: "2 of the files" },
  ],
};
