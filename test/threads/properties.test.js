import fc from "fast-check";
import { expect, test } from "vitest";
import { listThreads, mergeComments } from "../../src/index.js";
import { documents, fuzzOptions, hostileText } from "../support/fuzz.js";
import { meaningOf } from "../support/meaning.js";
import { add, expectPromises, scatter } from "../support/promises.js";

test("generated documents keep their bytes and meaning, and converge", () => {
  fc.assert(
    fc.property(documents, fc.integer({ min: 1, max: 3 }), (markdown, step) => {
      expectPromises(markdown, scatter(markdown, step));
    }),
    fuzzOptions(60),
  );
});

test("any comment text stays one thread of text, code and emphasis", () => {
  const markdown =
    "Intro with $5 and [ref].\n\n- one\n- two\n\n| a |\n| - |\n| cell |\n\n[ref]: /url\n";
  const allowed = /^(text|code_inline|em_|strong_)/;
  fc.assert(
    fc.property(
      hostileText,
      fc.oneof(fc.constantFrom("Intro", "one", "cell"), hostileText),
      (text, anchor) => {
        const merged = expectPromises(markdown, [
          { reviewer: "A", comments: [add(`${anchor}`, `x${text}`)] },
        ]);
        fc.pre(merged.rejected.length === 0);
        expect(listThreads(merged.markdown)).toMatchObject([
          { reviewer: "A", status: "OPEN", replies: [], rule: null },
        ]);
        const others = meaningOf(merged.markdown).threads[0].children.filter(
          ({ type }) => !allowed.test(type),
        );
        expect(others.map(({ content }) => content.slice(0, 11))).toEqual(["<!-- sr id="]);
        expect(merged.markdown.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
      },
    ),
    fuzzOptions(200),
  );
});

test("the order of the reviewers does not matter", () => {
  fc.assert(
    fc.property(documents, (markdown) => {
      const reviews = scatter(markdown);
      const reversed = reviews
        .toReversed()
        .map((each) => ({ ...each, comments: each.comments.toReversed() }));
      expect(mergeComments(markdown, reversed).markdown).toBe(
        mergeComments(markdown, reviews).markdown,
      );
    }),
    fuzzOptions(10),
  );
});
