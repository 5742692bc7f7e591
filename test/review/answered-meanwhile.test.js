import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

test.each([
  ["remove", []],
  ["reopen", [{ status: "OPEN" }]],
])(
  "a verdict to %s spares a thread that was answered while the model thought",
  async (action, untouched) => {
    const model = await fakeOpenAi(() => [
      add("Tokens are stored", "Hash them."),
      add("Backups go", "Which bucket?"),
    ]);
    const space = workspace({
      "doc.md": "Tokens are stored in Redis.\n\nBackups go to a bucket.\n",
    });
    const review = () => space.json(["doc.md", "--reviewers", "security", ...model.flags]);
    await review();
    const ids = space.threads().map(({ id }) => id);
    await space.run(["resolve", "doc.md", ...ids]);

    let answered;
    model.answer = async () => {
      await space.run(["reply", "doc.md", ids[0], "Only the new ones are hashed."]);
      [answered] = space.threads();
      return ids.map((anchor) => ({ action, anchor }));
    };
    await review();
    expect(answered).toMatchObject({
      status: "RESOLVED",
      replies: [{ text: "Only the new ones are hashed." }],
    });
    expect(space.threads()).toMatchObject([answered, ...untouched]);
  },
);
