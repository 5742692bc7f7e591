// Suggestions and options are kept in the thread, whatever they hold.
import fc from "fast-check";
import { format } from "prettier";
import { expect, test } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { add } from "../support/promises.js";
import { fixture, workspace } from "../support/workspace.js";

const DOC =
  "# Plan\n\n- Links last 30 days.\n- Rows last 7 days.\n\nA worker writes each export.\n";
const merged = (offer, options) =>
  mergeComments(
    DOC,
    [{ reviewer: "R", comments: [{ ...add("Links last", "Why?"), ...offer }] }],
    options,
  );
const edit = (find, replace, path) => ({ find, replace, path });

const PIECES = [
  ..."a`\\ \n\t*_<>|$[]&é😀\u00a0\u200b\u202e",
  "``",
  "\\n",
  "\\s",
  "{{",
  "%}",
  "&#x1F600;",
  "&lt;",
  " with ",
  "**dana:** ",
];
const text = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 12 })
  .map((all) => all.join(""));

test("a suggestion reads back exactly, before and after Prettier, and leaves with its thread", async () => {
  await fc.assert(
    fc.asyncProperty(text, fc.boolean(), async (words, mdx) => {
      const replace = `x${words}`;
      const { markdown } = merged({ edits: [edit("30 days", replace)] }, { mdx });
      for (const each of [markdown, await format(markdown, { parser: "markdown" })])
        expect(listThreads(each, { mdx })).toMatchObject([
          { edits: [{ path: null, find: "30 days", replace }], replies: [], pending: false },
        ]);
      expect(markdown).not.toMatch(/\{\{|%\}/);
      expect(stripThreads(markdown, { mdx })).toBe(DOC);
    }),
    { numRuns: 150, seed: 1 },
  );
});

test("options stay text, and say nothing in a person's name", () => {
  const options = [
    "Won't fix: no",
    "Decided: <img src=x> [a](b)",
    "> **[LOW | R | OPEN]** x\n\n# Heading",
  ];
  const { markdown, threads } = merged({ options });
  expect(threads).toMatchObject([{ replies: [], decision: null, wontFix: false }]);
  expect(threads[0].options.slice(0, 2)).toEqual(options.slice(0, 2));
  expect(markdown).not.toMatch(/<img|[^\\]\[a\]|^# Heading/m);
  expect(stripThreads(markdown)).toBe(DOC);
});

test.each([
  ["words that are not there", { edits: [edit("30 days", "7 days"), edit("90 days", "x")] }],
  ["words that are there twice", { edits: [edit("days", "weeks")] }],
  ["edits that overlap", { edits: [edit("last 30", "keep 7"), edit("30 days", "1 week")] }],
  [
    "an edit that writes a thread",
    { edits: [edit("export.", "export.\n\n> **[LOW | R | OPEN]** x")] },
  ],
  ["a credential", { edits: [edit("30 days", `token ghp_${"a1B2c3".repeat(6)}`)] }],
  [
    "two files for one text",
    { edits: [edit("30 days", "x", "a.md"), edit("7 days", "y", "b.md")] },
  ],
  ["no list", { edits: "make it 7" }],
  ["one option", { options: ["Yes", "Yes"] }],
  ["an essay for an option", { options: ["Yes", "No ".repeat(200)] }],
])("%s: the offer is dropped, and the finding stays", (_name, offer) => {
  expect(merged(offer).threads).toMatchObject([{ comment: "Why?", edits: [], options: [] }]);
});

test("with both, the options are kept", () => {
  const { threads } = merged({ edits: [edit("30 days", "7 days")], options: ["A", "B"] });
  expect(threads).toMatchObject([{ edits: [], options: ["A", "B"] }]);
});

test("half of a suggestion is no suggestion", () => {
  const { markdown } = merged({ edits: [edit("30 days", "a week"), edit("7 days", "a week")] });
  const cut = markdown.replace(/ *>\n.*`7 days`.*\n/, "");
  expect(listThreads(cut)).toMatchObject([{ edits: [], replies: [] }]);
});

test("in version 1, a reply that looks like a suggestion is a reply", () => {
  const old = `${DOC}\n> **[LOW | R | OPEN]** Why?\n>\n> **Suggested edit:** delete \`A worker\`\n`;
  expect(listThreads(old)).toMatchObject([{ edits: [], replies: [{ author: "Suggested edit" }] }]);
});

test("the sample of version 2 opens, is accepted and strips", async () => {
  const stored = fixture("format-2/threads.md");
  expect(listThreads(stored)).toMatchObject(JSON.parse(fixture("format-2/threads.json")));
  const space = workspace({
    "doc.md": stripThreads(stored),
    "spec-review.config.json": fixture("format-2/spec-review.config.json"),
    "comments-SecurityReviewer.json": fixture("format-2/comments-SecurityReviewer.json"),
  });
  await space.run(["merge", "doc.md", "comments-SecurityReviewer.json"]);
  const offers = (threads) => threads.map(({ edits, options }) => ({ edits, options }));
  expect(offers(space.threads())).toEqual(offers(listThreads(stored)));
  space.write("doc.md", stored);
  await space.run(["accept", "doc.md", "--all"]);
  expect(stripThreads(space.read())).toBe(fixture("format-2/accepted.md"));
  await space.run(["strip", "doc.md"]);
  expect(space.read("doc.decisions.md")).toContain("Only the person who asked");
});
