// What a person has said in a thread outlasts fix and strip.
import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add, mergeAs } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const DOC = "# Export\n\nAn export is kept for 7 days.\n";
const LOG = "doc.decisions.md";
const RAISED = mergeAs(
  "SecurityReviewer",
  DOC,
  add("kept for 7 days", "Too short.", { edits: [{ find: "7 days", replace: "30 days" }] }),
).markdown;

function raised(files = {}) {
  const space = workspace({ "doc.md": RAISED, ...files });
  return { space, id: space.threads()[0].id };
}

test.each([
  ["the config asks for a log", { "spec-review.config.json": { keepDecisions: true } }],
  ["there is a log", { [LOG]: "# Review decisions\n" }],
])("fix --strip records a won't-fix if %s", async (_name, files) => {
  const { space, id } = raised(files);
  const model = await fakeOpenAi();
  await space.run(["resolve", "doc.md", id, "--wontfix", "The contract says a week"]);
  const { code } = await space.run(["fix", "doc.md", "--strip", ...model.flags]);
  expect([code, space.read()]).toEqual([0, DOC]);
  expect(space.read(LOG)).toContain("- Why: The contract says a week");
});

test("fix leaves a suggestion that has a reply to the author", async () => {
  const { space, id } = raised();
  const model = await fakeOpenAi(({ who }) =>
    who === "Author" ? [{ id, action: "decline", reply: "As dana says." }] : [],
  );
  await space.run(["reply", "doc.md", id, "The contract says a week"]);
  await space.run(["fix", "doc.md", ...model.flags]);
  expect(stripThreads(space.read())).toBe(DOC);
  expect(space.threads()[0].replies.at(-1).text).toBe("Declined: As dana says.");
});

test("another decision on the same thread is recorded too", async () => {
  const { space, id } = raised();
  for (const decision of ["A month", "A year"]) {
    space.write("doc.md", RAISED);
    await space.run(["decide", "doc.md", id, decision]);
    await space.run(["strip", "--keep-decisions", "doc.md"]);
  }
  expect(space.read(LOG).match(/(?<=^- Decision: ).*/gm)).toEqual(["A month", "A year"]);
});
