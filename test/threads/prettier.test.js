import { format } from "prettier";
import { expect, test } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { corpusPaths, dataFolder, readData } from "../support/data.js";
import { add, scatter } from "../support/promises.js";
import { fixture } from "../support/workspace.js";

const pretty = (markdown, options) => format(markdown, { parser: "markdown", ...options });
const LISTS =
  "# Lists\n\n- tight\n- items\n  - nested\n\nText.\n\n1. loose\n\n2. with\n\n   more\n\n3. last\n\nText.\n\n- [ ] task\n- [x] done\n";
const TEXTS = [
  "Use *this*, **that** and `code`.",
  "2 * 3 < 7, a_b, _c, [x](y), <b>, $5 and $6, ~1 or ~2 & more",
  "C:\\dir, a*b, #1, 5 > 4 | x",
  "见 “引用” 和 https://example.com/a_b",
];

function reviewed(markdown, options, step = 1) {
  const reviews = scatter(markdown, step).map(({ reviewer, comments }) => ({
    reviewer,
    comments: comments.map((entry, index) => ({
      ...entry,
      comment: `${TEXTS[index % TEXTS.length]} ${entry.comment}`,
    })),
  }));
  return mergeComments(markdown, reviews, options).markdown;
}

/** Prettier takes back the extra indent that Python-Markdown needs in a loose list, and nothing else. */
function changedLines(markdown, formatted) {
  const [before, after] = [markdown.split("\n"), formatted.split("\n")];
  const isRealigned = (line, index) =>
    /^(?: {4})+>/.test(line) && line.trimStart() === after[index]?.trimStart();
  return before
    .filter((line, index) => line !== after[index] && !isRealigned(line, index))
    .concat(after.slice(before.length));
}

test.each([LISTS, fixture("session-store.md"), fixture("eval/a-webhook-delivery-impl.md")])(
  "a Prettier-clean document stays clean (%#)",
  async (text) => {
    const markdown = reviewed(await pretty(text));
    expect(changedLines(markdown, await pretty(markdown))).toEqual([]);
  },
);

test("a Prettier-clean MDX document stays clean", async () => {
  const { markdown } = mergeComments(
    "Some **text**.\n",
    [{ reviewer: "A", comments: [add("**text**", "Use {x} or *y*.")] }],
    { mdx: true },
  );
  expect(await pretty(markdown, { parser: "mdx" })).toBe(markdown);
});

test.each([60, 80])(
  "threads that Prettier has wrapped at %i still list, resolve and strip",
  async (printWidth) => {
    const options = { proseWrap: "always", printWidth };
    const original = await pretty(
      LISTS + fixture("session-store.md").replace(/^---[\s\S]*?---\n/, ""),
      options,
    );
    const markdown = reviewed(original);
    const wrapped = await pretty(markdown, options);
    const essence = (text) =>
      listThreads(text).map(({ id, comment, quote, outdated, replies }) => ({
        id,
        comment: comment.replaceAll(" ", ""),
        quote,
        outdated,
        replies,
      }));
    expect(essence(wrapped)).toEqual(essence(markdown));
    const comments = listThreads(wrapped).map(({ id }) => ({ action: "reopen", anchor: id }));
    const reopened = mergeComments(wrapped.replaceAll("| OPEN]", "| RESOLVED]"), [
      { reviewer: "A", comments },
      { reviewer: "B", comments },
    ]);
    expect([reopened.markdown, stripThreads(wrapped)]).toEqual([wrapped, original]);
  },
);

test.skipIf(!dataFolder)("real specs that are Prettier-clean stay clean", async () => {
  const unclean = [];
  for (const path of corpusPaths().filter((each) => readData(each).length < 30_000)) {
    const clean = await pretty(await pretty(readData(path)));
    const markdown = reviewed(clean, {}, 3);
    if (
      (await pretty(clean)) === clean &&
      changedLines(markdown, await pretty(markdown)).length > 0
    )
      unclean.push(path);
  }
  expect(unclean).toEqual([]);
});
