import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { add, mergeAs } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

test("accept takes only the suggestion that is named", async () => {
  const text = "# Sessions\n\nTokens live for ever.\n\nKeys are kept in plain text.\n";
  const suggesting = (find, replace, comment) => add(find, comment, { edits: [{ find, replace }] });
  const { markdown, threads } = mergeAs(
    "Security",
    text,
    suggesting("for ever", "for a day", "Set a lifetime."),
    suggesting("plain text", "a hash", "Hash the keys."),
  );
  const space = workspace({ "doc.md": markdown });
  await space.run(["accept", "doc.md", threads[0].id]);
  expect(stripThreads(space.read())).toBe(text.replace("for ever", "for a day"));
  expect(space.threads().map(({ status }) => status)).toEqual(["RESOLVED", "OPEN"]);
});
