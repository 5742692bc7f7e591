import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { until, workspace } from "../support/workspace.js";

test("a fix that is waiting is not approved over, though its thread is resolved", async () => {
  const edits = [{ find: "for ever", replace: "for a day" }];
  const model = await fakeOpenAi(({ who }) =>
    who === "SecurityReviewer" ? [add("for ever", "Set a lifetime.", { edits })] : [],
  );
  const space = workspace({ "doc.md": "# Sessions\n\nTokens live for ever.\n" });
  const { act, view } = await openPage(space, ["doc.md", ...model.flags]);
  const approve = async () => act({ type: "approve", revision: (await view()).revision });
  await act({ type: "fix" });
  await until(async () => (await view()).work.proposal);
  await space.run(["resolve", "doc.md", space.threads()[0].id]);
  await until(async () => (await view()).counts.open === 0);
  expect((await approve()).error).toContain("a fix is waiting");
  await act({ type: "dismiss-work" });
  expect((await approve()).error).toBeUndefined();
});
