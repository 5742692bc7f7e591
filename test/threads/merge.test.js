import { describe, expect, test } from "vitest";
import { listThreads } from "../../src/index.js";
import { add, mergeAs } from "../support/promises.js";

describe("finding a quote", () => {
  const markdown = [
    "# Title",
    "",
    "The **cache** is [flushed](http://x.y/z) on",
    "every `deploy` — that’s “fine”.",
    "",
    "Café records are kept for ninety days before deletion.",
    "",
    "会话保存在",
    "内存中。",
    "",
    "Same words.",
    "",
    "Same words.",
    "",
  ].join("\n");

  test.each([
    ["across a wrap and markup", "The cache is flushed on every deploy", undefined, 3],
    ["with plain quotes and dashes", 'deploy - that\'s "fine"', undefined, 4],
    ["in another Unicode form", "Cafe\u0301 records", undefined, 6],
    ["by a close match", "records are kept for ninty days befor deletion", undefined, 6],
    ["with an elision", "Café records are ... deletion", undefined, 6],
    ["across a wrap in Chinese", "保存在内存中", undefined, 8],
    ["first, when it repeats", "Same words.", undefined, 11],
    ["by line, when it repeats", "Same words.", 13, 13],
    ["by the quote, when the line is wrong", "ninety days", 13, 6],
    [
      "nowhere, when only the topic is alike",
      "Invoices are archived for seven years",
      undefined,
      null,
    ],
  ])("%s", (_name, anchor, line, targetLine) => {
    expect(mergeAs("A", markdown, add(anchor, "x", { line })).threads).toMatchObject([
      { targetLine },
    ]);
  });

  test("never inside a thread", () => {
    const first = mergeAs(
      "A",
      "Text.\n\nEnd.\n",
      add("Text.", "a very particular remark"),
    ).markdown;
    expect(mergeAs("B", first, add("a very particular remark")).markdown).toMatch(
      /End\.\n\n.*Anchor not found/,
    );
  });

  test("the right one of equal rows is remembered", () => {
    const table = "| a |\n| - |\n| TBD |\n| TBD |\n| TBD |\n";
    expect(mergeAs("A", table, add("TBD", "x", { line: 4 })).threads[0].targetLine).toBe(4);
  });
});

test("one bad entry is reported and does not sink the others", () => {
  const merged = mergeAs(
    "A",
    "Text.\n",
    null,
    add("Text.", "x", { severity: "URGENT" }),
    add("Text."),
    { action: "remove", anchor: "zzzz" },
  );
  expect(merged.changes.added).toBe(1);
  expect(merged.rejected.map(({ index }) => index)).toEqual([0, 1, 3]);
});

test("reviewers act only on their own threads", () => {
  const { markdown, threads } = mergeAs("A", "Text.\n", add("Text."));
  const merged = mergeAs("B", markdown, { action: "remove", anchor: threads[0].id });
  expect(merged).toMatchObject({ markdown, rejected: [{ reason: "that thread belongs to A" }] });
});

test("reopening keeps the id and the replies, wherever lines have moved", () => {
  const { markdown, threads } = mergeAs("A", "Text.\n", add("Text."));
  const answered = `New.\n\n${markdown.replace("OPEN", "RESOLVED")}>\n> **dana:** done\n`;
  const merged = mergeAs("A", answered, {
    action: "reopen",
    anchor: answered.split("\n")[4],
    severity: "low",
    comment: "Still so.",
  });
  expect(merged.threads).toMatchObject([
    {
      id: threads[0].id,
      status: "OPEN",
      severity: "LOW",
      comment: "Still so.",
      replies: [{ text: "done" }],
    },
  ]);
});

test("a thread is outdated once its quote is gone", () => {
  const { markdown } = mergeAs("A", "Kept for ever.\n", add("for ever"));
  expect(listThreads(markdown.replace("Kept for ever", "Kept a week"))).toMatchObject([
    { outdated: true, targetLine: null },
  ]);
});

test("ids stay unique among thousands of threads that read alike", () => {
  const comments = Array.from({ length: 3000 }, (_, index) =>
    add("same", "Same.", { line: index * 2 + 1 }),
  );
  const { threads } = mergeAs("A", "same\n\n".repeat(3000), ...comments);
  expect(new Set(threads.map(({ id }) => id)).size).toBe(3000);
  expect(threads.filter(({ id }) => id.length !== 4)).toEqual([]);
});
