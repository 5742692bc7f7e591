// A suggestion block repeats its whole line, and a commit of it writes that line back.
import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { pullRequest } from "../support/runner.js";

test("a fix on a very long line, or on one with a control character, is a diff", async () => {
  const lines = [
    "Sessions never expire.",
    `Keys are shared. ${"More words follow here. ".repeat(450).trim()}`,
    "Logs are public, and \u001b[31m is red.",
  ];
  const findings = [
    ["never expire", "Set a lifetime."],
    ["are shared", "Nobody is accountable."],
    ["are public", "Addresses leak."],
  ].map(([find, comment]) => add(find, comment, { edits: [{ find, replace: "are guarded" }] }));
  const pull = await pullRequest({ "specs/a.md": "# Storage\n" });
  pull.push({ "specs/a.md": `# Storage\n\n${lines.join("\n\n")}\n` });
  const model = await fakeOpenAi(({ who }) => (who === "SecurityReviewer" ? findings : []));
  await pull.run({ "base-url": `${model.url}/v1`, model: "fake", reviewers: "SecurityReviewer" });
  const fenceOf = ({ comment }) =>
    /^```(\w+)$/m.exec(pull.hub.inline.find(({ body }) => body.includes(comment)).body)[1];
  expect(findings.map(fenceOf)).toEqual(["suggestion", "diff", "diff"]);
});
