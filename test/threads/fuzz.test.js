import fc from "fast-check";
import { expect, test } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { readReply } from "../../src/models/reply.js";
import { compose } from "../../src/threads/document.js";
import { separate } from "../../src/threads/syntax/separate.js";
import { act } from "../../src/workflows/thread-actions.js";
import { fuzzOptions, hostileText } from "../support/fuzz.js";
import { add, expectPromises } from "../support/promises.js";

const LINES = [
  "",
  "",
  "",
  "text here.",
  "more words",
  "# Head",
  "- item",
  "  indented",
  "```",
  ">",
  "> quoted",
  "> **dana:** reply",
  "> Won't fix: no",
  "---",
  "> **[HIGH | A | OPEN]** bare",
  "  > **[low | B | resolved]** nested.",
  "> > **[LOW | A | OPEN]** deep",
  "> **[HIGH | A | DONE]** near",
  '> **[HIGH | A | OPEN]** ours <!-- sr id=aaaa q="text" -->',
  "> **[LOW | A | OPEN]** x <!-- sr id=bbbb pad=both skip=9 lead=quote -->",
  "> **[LOW | B | OPEN]** <!-- sr id= --> `",
  "| a |",
];
const handEdited = fc
  .tuple(
    fc.array(fc.constantFrom(...LINES), { maxLength: 10 }),
    fc.constantFrom("\n", "\r\n", "\r"),
  )
  .map(([lines, eol]) => lines.join(eol));

test("any jumble of thread syntax is taken apart and put back exactly", () => {
  fc.assert(
    fc.property(
      fc.oneof(
        handEdited,
        fc.tuple(handEdited, hostileText, handEdited).map((parts) => parts.join("")),
      ),
      (markdown) => {
        const ids = listThreads(markdown).map(({ id }) => id);
        expect([mergeComments(markdown, []).markdown, new Set(ids).size]).toEqual([
          markdown,
          ids.length,
        ]);
      },
    ),
    fuzzOptions(300),
  );
});

test("a review of a hand-edited document loses no thread and none of the author's text", () => {
  const words = (text) => text.replace(/[\s>]/g, "");
  fc.assert(
    fc.property(
      handEdited,
      fc.constantFrom("text here", "more words", "Head", "item", "absent words"),
      (markdown, anchor) => {
        let merged;
        try {
          merged = mergeComments(markdown, [{ reviewer: "C", comments: [add(anchor)] }]);
        } catch (error) {
          // A refusal harms nothing; fast-check fails the run if these grow common.
          fc.pre(!/Put a blank line/.test(error.message));
          throw error;
        }
        expect(listThreads(merged.markdown)).toHaveLength(listThreads(markdown).length + 1);
        expect(words(stripThreads(merged.markdown))).toBe(words(stripThreads(markdown)));
      },
    ),
    { ...fuzzOptions(300), maxSkipsPerRun: 0.02 },
  );
});

test("any reply stays one reply", () => {
  const { markdown, threads } = mergeComments("- a\n- b\n", [
    { reviewer: "A", comments: [add("a")] },
  ]);
  fc.assert(
    fc.property(hostileText, (text) => {
      const replied = compose(
        act(separate(markdown), { type: "reply", id: threads[0].id, text: `x${text}` }, "dana")
          .document,
      );
      expect(listThreads(replied)).toMatchObject([
        { id: threads[0].id, status: "OPEN", replies: [{ author: "dana" }] },
      ]);
      expect(stripThreads(replied)).toBe("- a\n- b\n");
    }),
    fuzzOptions(100),
  );
});

test("a model's reply is read whole or not at all", () => {
  const entries = fc.array(
    hostileText.map((text) => add("a", text)),
    { minLength: 1, maxLength: 3 },
  );
  fc.assert(
    fc.property(entries, hostileText, fc.nat(), (comments, noise, cut) => {
      const json = JSON.stringify({ comments });
      expect(readReply(`Sure.\n\`\`\`json\n${json}\n\`\`\``, "comments", "").entries).toEqual(
        comments,
      );
      expect(readReply(json.slice(0, cut % json.length), "comments", "")).toBeTypeOf("string");
      expect(readReply(`x${noise}`, "comments", "")).toBeTypeOf("string");
    }),
    fuzzOptions(200),
  );
});

test("any JSON in a comment file keeps the promises", () => {
  const field = (...likely) =>
    fc.oneof({ arbitrary: fc.constantFrom(...likely), weight: 4 }, hostileText, fc.jsonValue());
  const entry = fc.record(
    {
      action: field("add", "ADD", "remove", "reopen"),
      anchor: field("one", "two"),
      severity: field("low"),
      comment: field("Why?"),
      confidence: field("low"),
      rule: field("a-b"),
      key: field("k"),
    },
    { requiredKeys: ["action", "anchor", "severity", "comment"] },
  );
  fc.assert(
    fc.property(
      fc.oneof(entry, fc.jsonValue()),
      (each) =>
        void expectPromises("one\n\n- two\n", [
          { reviewer: "A", comments: each === null ? [] : [each] },
        ]),
    ),
    fuzzOptions(200),
  );
});
