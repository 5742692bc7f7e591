import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const DOC =
  "Tokens are stored in Redis.\n\nBackups go to a bucket.\n\nSessions end after an hour.\n";
const FINDINGS = {
  CompletenessReviewer: [
    add("Tokens are stored", "No lifetime is given."),
    add("go to a bucket", "Which one?", { severity: "LOW" }),
  ],
  MaintainabilityReviewer: [
    add("Backups go", "Copies reveal credentials.", { severity: "CRITICAL" }),
  ],
  SecurityReviewer: [add("in Redis", "Hash them.", { severity: "MEDIUM" })],
};

async function verified(verdicts) {
  const model = await fakeOpenAi(({ who }) => (who === "Verifier" ? verdicts : FINDINGS[who]));
  const space = workspace({ "doc.md": DOC });
  const review = () => space.json(["doc.md", "--verify", ...model.flags]);
  return { review, ...(await review()) };
}

test("one more call drops what the document refutes, and the result converges", async () => {
  const verdicts = [
    { number: 1, verdict: "refuted", evidence: "words that the model made up" },
    { number: 2, verdict: "refuted", evidence: "Sessions end after an hour" },
  ];
  const { file, review } = await verified(JSON.stringify({ verdicts }));
  expect([file.threads.length, file.heldBack]).toMatchObject([
    3,
    [{ comment: "No lifetime is given.", reason: "refuted" }],
  ]);
  expect(await review()).toMatchObject({
    report: { usage: { calls: 0 } },
    file: { changes: { added: 0 } },
  });
});

test("if the verifier fails, every finding stands and the run says so", async () => {
  expect(await verified("prose")).toMatchObject({
    code: 3,
    file: { changes: { added: 4 }, failures: [{ reviewer: "Verifier" }] },
  });
});
