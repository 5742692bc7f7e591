import { describe, expect, test } from "vitest";
import { corpusPaths, dataFolder, readData } from "../support/data.js";
import { expectPromises, scatter } from "../support/promises.js";

describe.skipIf(!dataFolder)("promises 1, 2 and 4 on outside data", () => {
  test.each(corpusPaths())("%s", (path) => {
    const markdown = readData(path);
    expect(expectPromises(markdown, scatter(markdown, 3)).changes.added).toBeGreaterThan(3);
  });

  test.each(["commonmark", "gfm"])("every %s example, whole and line by line", (name) => {
    const failed = [];
    for (const { number, markdown } of JSON.parse(readData(`formats/${name}.json`))) {
      for (const text of [markdown, markdown.replaceAll("\n", "\r\n"), markdown.slice(0, -1)]) {
        const reviews = scatter(text);
        const singles = reviews[0].comments.map((entry) => [{ reviewer: "A", comments: [entry] }]);
        try {
          for (const each of text === markdown ? [reviews, ...singles] : [reviews])
            expectPromises(text, each);
        } catch (error) {
          failed.push(`${number} ${JSON.stringify(text)}: ${error.message}`);
        }
      }
    }
    expect(failed).toEqual([]);
  });
});
