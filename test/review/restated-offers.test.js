// A suggestion belongs to the comment and the file that it came with.
import { expect, test } from "vitest";
import { fakeOpenAi, groupsBy } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, SPEC } from "../support/feature.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const EDITS = [{ find: "7 days", replace: "30 days" }];
const FIRST = add("kept for 7 days", "Too short for an audit.", { edits: EDITS });
const GRAVER = { severity: "CRITICAL", comment: "The law forbids any copy." };

test.each([
  ["a verdict", (id) => ({ action: "reopen", anchor: id, ...GRAVER })],
  ["a finding", () => ({ ...add("kept for 7 days"), ...GRAVER })],
  // "7 days" is in both files, so this edit would fit the wrong one.
  [
    "a finding that edits another file",
    () => ({ ...add("purged after 7 days"), ...GRAVER, path: MODEL, edits: EDITS }),
  ],
])("a thread that is restated by %s has no suggestion", async (_name, restate) => {
  let comments = [FIRST];
  const model = await fakeOpenAi((call) =>
    call.who === "Grouper" ? groupsBy(call, () => "one defect") : comments,
  );
  const space = workspace(featureFiles());
  const review = () =>
    space.run([FEATURE, "--reviewers", "security", "--no-cache", ...model.flags]);
  await review();
  const [{ id, edits }] = space.threads(SPEC);
  expect(edits).toMatchObject(EDITS);
  comments = [restate(id)];
  await review();
  expect(space.threads(SPEC)).toMatchObject([{ id, ...GRAVER, edits: [] }]);
});
