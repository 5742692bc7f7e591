import { describe, expect, test } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { compose, threadsOf } from "../../src/threads/document.js";
import { separate } from "../../src/threads/syntax/separate.js";
import { act } from "../../src/workflows/thread-actions.js";
import { render } from "../support/meaning.js";
import { add, mergeAs } from "../support/promises.js";
import { fixture } from "../support/workspace.js";

describe("threads typed by hand", () => {
  test("are full threads: wrapped, directly under text or each other, in lower case", () => {
    const markdown =
      "Text.\n> **[HIGH | A | OPEN]** one\n> wrapped\nlazily\n> **[LOW | B | resolved]** two\n>\n> **dana:** done\n\nMore.\n";
    expect(listThreads(markdown)).toMatchObject([
      { comment: "one wrapped lazily", line: 2, targetLine: 1, pending: false },
      { status: "RESOLVED", line: 5, replies: [{ author: "dana", text: "done" }], pending: true },
    ]);
    expect(stripThreads(markdown)).toBe("Text.\n\nMore.\n");
  });

  test("do not take the author's quote or next paragraph with them", () => {
    expect(stripThreads("> Wisdom.\n>\n> **[LOW | A | OPEN]** Source?\n")).toBe("> Wisdom.\n");
    expect(stripThreads("# H\n> **[LOW | A | OPEN]** Why?\nThe author's text.\n")).toBe(
      "# H\nThe author's text.\n",
    );
  });

  test("do not swallow the line below them when a reply is added", () => {
    const document = separate("# H\n> **[LOW | A | OPEN]** Why?\nThe author's text.\n");
    const replied = act(
      document,
      { type: "reply", id: threadsOf(document)[0].id, text: "no full stop" },
      "dana",
    );
    expect(stripThreads(compose(replied.document))).toBe("# H\nThe author's text.\n");
  });

  test("keep their id when reopened with new text", () => {
    const markdown = "Text.\n\n> **[HIGH | A | RESOLVED]** Old words.\n";
    const [{ id }] = listThreads(markdown);
    const merged = mergeAs("A", markdown, {
      action: "reopen",
      anchor: "> **[HIGH | A | RESOLVED]** Old",
      comment: "New words.",
    });
    expect(listThreads(merged.markdown)).toMatchObject([
      { id, status: "OPEN", comment: "New words." },
    ]);
    expect(stripThreads(merged.markdown)).toBe("Text.\n");
  });

  test.each(["Won't fix: no", "**dana:** WON’T FIX: no", "**Wont fix:** no"])(
    "%s closes a thread for good",
    (reply) => {
      const markdown = `Text.\n\n> **[HIGH | A | RESOLVED]** Bad.\n>\n> ${reply}\n`;
      const [{ id, wontFix }] = listThreads(markdown);
      expect(wontFix).toBe(true);
      const comments = [
        { action: "reopen", anchor: id },
        { action: "remove", anchor: id },
        add("Text.", "Quite other words."),
      ];
      expect(mergeAs("A", markdown, ...comments).markdown).toBe(markdown);
    },
  );
});

test("markers in code, HTML and front matter are examples", () => {
  const marker = "> **[HIGH | A | OPEN]** x";
  const markdown = `---\na: |\n  ${marker}\n---\n\n\`\`\`\n${marker}\n\`\`\`\n\n    ${marker}\n\n<div>\n${marker}\n</div>\n\n> **Note:** mine\n`;
  expect(mergeComments(markdown, [])).toMatchObject({ markdown, threads: [], warnings: [] });
  expect(stripThreads(markdown)).toBe(markdown);
});

test.each([
  "> **[MAJOR | X | DONE]** x",
  "[HIGH | X | OPEN] x",
  "- **[HIGH | X | OPEN]** x",
  "> **[LOW | MEDIUM | HIGH]** x",
])("%s gets a warning at its line, and is kept", (line) => {
  const merged = mergeAs("A", `Text.\n\n${line}\n`, add("Text."));
  expect(merged.warnings).toMatchObject([{ line: 5 }]);
  expect(stripThreads(merged.markdown)).toBe(`Text.\n\n${line}\n`);
});

test("comment text keeps code and emphasis, and everything else is text", () => {
  const text = "Use `a<b>` and **bold**, not <img src=x>, ![i](u), snake_case or __init__.";
  const { markdown, threads } = mergeAs("A", "Text.\n", add("Text.", text));
  expect(threads[0].comment).toBe(text);
  expect(render(markdown)).toContain(
    "<code>a&lt;b&gt;</code> and <strong>bold</strong>, not &lt;img src=x&gt;, ![i](u), snake_case or __init__.",
  );
});

test("a credential is never repeated in a thread", () => {
  const secret = "r8Tq2mZx41Lp";
  const original = `Use postgres://app:${secret}@db/app here.\n`;
  const { markdown, threads } = mergeAs(
    "A",
    original,
    add(original, `${secret} is live.`),
    add(secret.slice(2), "Partial."),
  );
  expect(markdown.split(secret.slice(2))).toHaveLength(2);
  expect(threads.map(({ targetLine }) => targetLine)).toEqual([1, 1]);
});

test("format 1 opens whole", () => {
  const markdown = fixture("format-1/threads.md");
  expect(listThreads(markdown)).toMatchObject(JSON.parse(fixture("format-1/threads.json")));
  expect(stripThreads(markdown)).toBe(fixture("format-1/stripped.md"));
  const merged = mergeComments(markdown, [
    {
      reviewer: "SecurityReviewer",
      comments: JSON.parse(fixture("format-1/comments-SecurityReviewer.json")),
    },
  ]);
  expect(merged).toMatchObject({ changes: { added: 1, reopened: 1, removed: 1 }, rejected: [] });
});
