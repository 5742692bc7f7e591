import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { workspace } from "../support/workspace.js";

const FEATURE = "specs/001-export";
const FILES = {
  [`${FEATURE}/spec.md`]:
    "# Export\n\nSee [a](../../mine/a.md), [b](../../b.md) and [c](../../c.md).\n",
  [`${FEATURE}/plan.md`]: "# Plan\n\nshared-sibling\n",
  [`${FEATURE}/notes.local.md`]: "private-sibling\n\n> **[LOW | dana | OPEN]** private-thread\n",
  ".specify/memory/constitution.md": "# Principles\n\nprivate-principle\n",
  "mine/a.md": "private-link\n",
  "mine/target.md": "private-target\n",
  "c.md": "shared-link\n",
  "x.md": "# X\n",
  "x-context.md": "private-background\n",
};
const IGNORED = "*.local.md\nmine/\nconstitution.md\nx-context.md\n";

async function wordsSent(files, args, isRepository = true) {
  const model = await fakeOpenAi();
  const space = workspace({ ...FILES, ...files });
  symlinkSync("mine/target.md", space.path("b.md"));
  if (isRepository) space.git("init");
  await space.run([...args, "--reviewers", "security", ...model.flags]);
  const sent = model.calls.map(({ prompt }) => prompt).join("\n");
  return [...new Set(sent.match(/(?:private|shared)-\w+/g))].sort();
}

test.each([
  [".gitignore", true],
  [".gitignore", false],
  ["../.config/git/ignore", true],
])(
  "what %s names is not sent as a sibling, principle or link (repository: %s)",
  async (name, isRepository) => {
    expect(
      await wordsSent({ [name]: IGNORED }, [`${FEATURE}/spec.md`, "x.md"], isRepository),
    ).toEqual(["shared-link", "shared-sibling"]);
  },
);

test("an ignored file is sent when the user names it", async () => {
  const args = ["x.md", `${FEATURE}/notes.local.md`, "--context", "x-context.md"];
  expect(await wordsSent({ ".gitignore": IGNORED }, args)).toEqual(
    expect.arrayContaining(["private-background", "private-sibling"]),
  );
});

test("an ignored document gets all its context", async () => {
  expect(await wordsSent({ ".gitignore": `${IGNORED}specs/\n` }, [`${FEATURE}/spec.md`])).toEqual([
    ...["link", "principle", "sibling", "target", "thread"].map((kind) => `private-${kind}`),
    "shared-link",
    "shared-sibling",
  ]);
});
