import { posix } from "node:path";
import { isInLayout } from "../layouts/index.js";
import { planOf } from "../layouts/plan/plan.js";
import type { Body } from "../markdown/body.js";
import { linksOf, localPath } from "../markdown/links.js";
import { code, isInQuotation, lineAround } from "../markdown/prose.js";
import { isWithin, type Span } from "../support/splice.js";
import type { Hit, Rule, RuleInput } from "./rule.js";
import { leadIn } from "./support/sentences.js";
import { isTemplate } from "./support/unfilled.js";

/** Routes of a site, templates and bare host names are not paths in the repository. */
function namesFile(path: string): boolean {
  if (
    /[{}<>$*]|^(?:www\.|~|@|\W*path\/to\/)|^[\w-]+\.(?:com|org|io|net|dev)(?:\/|$)|@\w+\.\w+$|\.html?$/i.test(
      path,
    )
  )
    return false;
  return path.startsWith("/")
    ? /\.mdx?$/i.test(path)
    : /\.[a-z]\w{0,8}$/i.test(path) || /^\.\/[^/]+$/.test(path);
}

/** A spec comes before its code, so any other file may be one that is yet to be written. */
const READING_MATTER =
  /^(?:|\.(?:mdx?|markdown|txt|rst|pdf|png|jpe?g|gif|svg|webp|json|ya?ml|csv))$/i;

/** An open task may be to write the file. The points under any task may be text for another file. */
function isInTask(body: Body, { start }: Span): boolean {
  const own = body.blockAt(start)?.within;
  let outer = own?.list.within;
  while (outer && typeof outer.item.checked !== "boolean") outer = outer.list.within;
  return own?.item.checked === false || outer !== undefined;
}

/** In a layout's plan, what stands under the tasks' headings is mostly text for the files that they write. */
function stepsOf({ body, feature }: RuleInput): Span[] {
  if (!isInLayout(feature) || feature.role !== "tasks") return [];
  const tasks = planOf(body, feature).filter(({ kind, item }) => kind === "task" && !item);
  const [first, last] = [tasks[0], tasks.at(-1)];
  return first && last ? [{ start: first.at.start, end: last.end }] : [];
}

/** In a layout, a block quote after "Add to the guide:" is text for that other file. */
function isDictated({ body, feature }: RuleInput, { start }: Span): boolean {
  return (
    isInLayout(feature) &&
    body.blockAt(start)?.node.type === "blockquote" &&
    /:[*_]*$/.test(leadIn(body, start))
  );
}

const withoutClimb = (path: string): string => path.replace(/^(?:\.\.\/)+/, "");

/** The line says that the file is yet to be written. */
function isPromised(body: Body, at: Span): boolean {
  return /^[^[]*\((?:TBD|planned|coming soon|(?:to|will) be (?:written|created|generated|added))\)/i.test(
    lineAround(body, at)[1],
  );
}

export const missingFile: Rule = {
  id: "missing-file",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary:
    "A relative link to a document, an image or a line of code that is not in the project. Other code may be yet to come.",
  notes: "A path that git ignores or that lies in a submodule is never called missing.",
  check(input) {
    const { body, exists, feature } = input;
    // A template's links start from where its copy will be.
    if (isTemplate(feature)) return [];
    const isFromRoot = (path: string): boolean =>
      !/^(?:\.\.)?\//.test(path) && exists(`/${path}`) === true;
    const steps = stepsOf(input);
    const links = linksOf(body)
      .filter(({ at }) => !isWithin(steps, at.start) && !isDictated(input, at))
      .filter(({ at }) => !isInQuotation(body, at) && !isInTask(body, at) && !isPromised(body, at))
      .flatMap(({ url, at }) => {
        const written = localPath(url);
        if (!written || !namesFile(written) || exists(written) === undefined) return [];
        const path = posix.normalize(written);
        const extension = posix.extname(path);
        const found = exists(path) || (!extension && exists(`${path}.md`));
        // A layout keeps its finished features, whose code has since moved on.
        const citesCode = /#L\d/.test(url) && !isInLayout(feature);
        const mustExist =
          READING_MATTER.test(extension) || citesCode || isFromRoot(withoutClimb(path));
        return found || mustExist ? [{ path, at, found }] : [];
      });
    const missing = links.filter(({ found }) => !found);
    const lost = missing.filter(({ path }) => !isFromRoot(path));
    const count = new Set(lost.map(({ path }) => path)).size;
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
    return missing.map(({ path, at }): Hit => {
      if (isFromRoot(path))
        return {
          key: "root",
          at,
          message: `${code(path)} is right from the repository root, but a link starts from this document's folder, so it leads nowhere. Write ${code(`/${path}`)}, or make it relative.`,
        };
      if (isDisplaced)
        return {
          key: "all",
          at,
          message: `${lead}, starting with ${code(path)}. If the document has moved, correct its relative links.`,
        };
      const meant = withoutClimb(path);
      const advice = isFromRoot(meant)
        ? `If ${code(`/${meant}`)} is meant, write that, or correct the number of \`../\`.`
        : "Correct the path, or add the file.";
      return {
        key: path,
        sharedKey: isFromRoot(meant) ? "climb" : undefined,
        at,
        message: `${code(path)} does not exist, seen from this document's folder. ${advice}`,
      };
    });
  },
  valid: [
    "- [ ] End the guide with:\n  - [Questions](faq.md)",
    { markdown: "See [the log](out/run.log).", files: { ".gitignore": "*.log" } },
    {
      markdown: "See [theirs](ref/a.md).",
      files: { ".gitmodules": '[submodule "a"]\n\tpath = ref\n' },
    },
    "- [ADR 2](002-hosting.md) - Hosting (to be written)",
    "Link to [the page](path/to/page.md) and [the guide](guide.md) (will be created).",
    "It goes in [the registry](src/icons.ts).",
    "- [ ] Write [the guide](guide.md)",
    "```markdown\n## Tree\n```\nsrc\n```\n\n```sh\nmake\n```\n\nSee [the licence](LICENSE.md).\n```",
    "```markdown\nRun:\n```\nSee [the licence](LICENSE.md).\n```\n```",
    "~~See [the old plan](old.md).~~",
    "```markdown\n```sh\nmake\n```\n\nSee [the licence](LICENSE.md).\n```",
    {
      markdown:
        "See [the API](api%20v2.md#errors), [the site](/pricing) and [a fork](../../other/README.md).",
      files: { "api v2.md": "Text.\n" },
    },
  ],
  invalid: [
    { markdown: "![The flow](images/flow.png)", says: "`images/flow.png` does not exist" },
    { markdown: "See [a](a.md) and [b](b.md) (planned).", says: "`a.md` does not exist" },
    { markdown: "It fails in [the loop](src/a.ts#L12).", says: "`src/a.ts` does not exist" },
    {
      markdown: "```markdown\n```sh\nmake\n```\n```\n\n```sh\nmake\n```\n\nSee [a](a.md).",
      says: "`a.md` does not exist",
    },
    {
      markdown: "```js\nunclosed()\n\n```sh\nmake\n```\n\nSee [a](a.md).\n\n```sh\nmake\n```",
      says: "`a.md` does not exist",
    },
    { markdown: "See [a](a.md), [b](b.md) and [c](c.md).", says: "None of the 3 files" },
    { markdown: "See [a](a.md), [b](b.md) and [c](../../c.md).", says: "2 of the files" },
  ],
};
