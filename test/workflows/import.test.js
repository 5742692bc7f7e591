import { expect, test } from "vitest";
import { workspace } from "../support/workspace.js";

const DOC = "# Export\n\nExports are CSV.\n\nLinks last a day.\n";
const EVENTS = [
  { type: "comment", threadId: "a", line: 3, author: "reviewer", text: "Why CSV?" },
  { type: "reply", threadId: "a", author: "owner", text: "For Excel." },
  { type: "resolve", threadId: "a", author: "reviewer" },
  { type: "comment", threadId: "b", line: 5, author: "reviewer", text: "Taken back." },
  { type: "delete", threadId: "b", author: "reviewer" },
  { type: "submit", author: "reviewer" },
  { type: "comment", threadId: "c", line: 99, author: "reviewer", text: "And\nthis?" },
];
const SNAPSHOT = {
  threads: [
    {
      id: "a",
      line: 3,
      status: "resolved",
      messages: [
        { author: "reviewer", text: "Why CSV?" },
        { author: "owner", text: "For Excel." },
      ],
    },
    {
      id: "c",
      line: 99,
      status: "outdated",
      messages: [{ author: "reviewer", text: "And\nthis?" }],
    },
    { id: "d" },
  ],
};

test.each([
  [
    "doc.review.jsonl",
    `${EVENTS.map((event) => JSON.stringify(event)).join("\n")}\n{"type":"rep`,
    "jsonl:8",
  ],
  ["doc.review.json", JSON.stringify(SNAPSHOT), "thread 3"],
])("%s becomes people's threads, once", async (name, text, warning) => {
  const space = workspace({ "doc.md": DOC, [name]: text });
  expect(await space.run(["import", "doc.md"])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(warning),
  });
  expect(space.threads()).toMatchObject([
    {
      reviewer: "dana",
      status: "RESOLVED",
      quote: "Exports are CSV.",
      replies: [{ author: "agent", text: "For Excel." }],
    },
    { status: "OPEN", comment: "And this?", quote: expect.stringContaining("line 99") },
  ]);
  const imported = space.read();
  await space.run(["import", "doc.md", name]);
  expect([space.read(), space.read(name)]).toEqual([imported, text]);
  await space.run(["strip", "doc.md"]);
  expect(space.read()).toBe(DOC);
});

test("a missing or foreign file is named, with the remedy", async () => {
  const space = workspace({ "doc.md": DOC, "other.json": "[]" });
  expect(await space.run(["import", "doc.md"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("doc.review.jsonl"),
  });
  expect(await space.run(["import", "doc.md", "other.json"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('other.json: it has no "threads"'),
  });
});
