import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { pullRequest } from "../support/runner.js";

const DOC = "specs/a.md";
const FILLER = Array.from({ length: 4 }, (_, index) => `Old line ${index}.\n\n`).join("");
const OLD = `# Storage\n\nWe keep logs.\n\n> **[LOW | dana | OPEN]** Why?\n\n${FILLER}Nothing yet.\n`;

/** The reviewer raises each finding while its quote is there, and removes it after. */
async function opened(text, findings) {
  const pull = await pullRequest({ [DOC]: OLD });
  const write = (words) => pull.push({ [DOC]: OLD.replace("Nothing yet.", words) });
  write(text);
  const model = await fakeOpenAi(({ who, document, threads }) =>
    who !== "SecurityReviewer"
      ? []
      : [
          ...threads
            .filter(({ quoteIsGone }) => quoteIsGone)
            .map(({ id }) => ({ action: "remove", anchor: id })),
          ...findings.filter(({ anchor }) => document.includes(anchor)),
        ],
  );
  const inputs = { "base-url": `${model.url}/v1`, model: "fake", reviewers: "SecurityReviewer" };
  return { ...pull, model, write, run: () => pull.run(inputs) };
}

const fences = ({ body }) =>
  new MarkdownIt().parse(body, {}).filter(({ type }) => type === "fence");
const suggesting = (anchor, comment, ...edits) =>
  add(anchor, comment, { edits: edits.map(([find, replace]) => ({ find, replace })) });

test("a fix is a suggestion block only where committing it makes the whole fix", async () => {
  const token = `ghp_${"a1B2c3D4e5F6".repeat(3)}`;
  const text = `Tokens are stored\nin plain form, as \`\`\`x\`\`\`.\n\nSessions never expire.\n\nDeploy by hand with ${token} today.`;
  const { hub, run, space } = await opened(text, [
    suggesting(
      "Tokens are stored",
      "A leak exposes them.",
      ["stored", "hashed"],
      ["plain", "salted"],
    ),
    suggesting(
      "never expire",
      "Set a lifetime.",
      ["never expire", "end"],
      ["keep logs", "drop logs"],
    ),
    suggesting("Deploy by hand", "People forget steps.", ["by hand", "from CI"]),
  ]);
  await run();
  const [block, ...others] = ["A leak", "lifetime", "forget"].map((words) =>
    hub.inline.find(({ body }) => body.includes(words)),
  );
  const [{ info, content }] = fences(block);
  const lines = space.read(DOC).split(/(?<=\n)/);
  lines.splice(block.start_line - 1, block.line - block.start_line + 1, content);
  expect([info, lines.join("")]).toEqual([
    "suggestion",
    space.read(DOC).replace("stored", "hashed").replace("plain", "salted"),
  ]);
  expect(others.map((each) => fences(each).map(({ info }) => info))).toEqual([
    ["diff", "diff"],
    ["diff"],
  ]);
  expect(JSON.stringify([hub.inline, hub.general])).not.toContain(token);

  hub.writes.length = 0;
  expect((await run()).summary).toContain("+ salted");
  expect(hub.writes).toEqual([]);

  hub.say(hub.inline, "maintainer", "Decided: encrypt them", { in_reply_to_id: block.id });
  await run();
  expect(fences(block)).toEqual([]);
});

test("a fix on lines outside the diff is a diff", async () => {
  const { hub, run } = await opened("Sessions never expire.", [
    suggesting("never expire", "Logs say otherwise.", ["keep logs", "drop logs"]),
  ]);
  await run();
  expect(hub.inline.flatMap(fences)).toMatchObject([
    { info: "diff", content: "- keep logs\n+ drop logs\n" },
  ]);
});

const CHOICE = add("never expire", "Set a lifetime.", { options: ["An hour", "A day"] });
const idOf = ({ body }) => /`(\w+)` —/.exec(body)[1];

test("a maintainer's decision keeps the finding open until the text says it", async () => {
  const { hub, run, write, model } = await opened("Sessions never expire.", [CHOICE]);
  await run();
  const [comment] = hub.inline;
  expect(comment.body).toContain("**Option 2:** A day");
  hub.say(hub.inline, "stranger", "Decided: 1", { in_reply_to_id: comment.id });
  hub.say(hub.general, "stranger", `Decided: ${idOf(comment)} 1`);
  hub.say(hub.inline, "maintainer", "Decided: 7", { in_reply_to_id: comment.id });
  const undecided = await run();
  expect(undecided.summary).toContain("decides nothing");
  expect(undecided.summary).not.toContain("↳");

  hub.say(hub.inline, "maintainer", "Decided: 2", { in_reply_to_id: comment.id });
  hub.resolved.set(comment.id, "maintainer");
  expect(await run()).toMatchObject({
    code: 1,
    summary: expect.stringContaining("Decided: A day"),
  });

  write("Sessions last a day.");
  expect((await run()).code).toBe(0);
  expect(model.calls.at(-1).prompt).toContain("A day");
  expect(comment.body).toContain("Fixed or withdrawn");
  expect((await run()).code).toBe(0);
});

test("the later of a decision and a won't fix counts, wherever each was said", async () => {
  const { hub, run } = await opened("Sessions never expire.", [CHOICE]);
  await run();
  const [comment] = hub.inline;
  hub.say(hub.general, "maintainer", `Decided: ${idOf(comment)} 1`);
  hub.say(hub.inline, "maintainer", "Won't fix: a demo", { in_reply_to_id: comment.id });
  expect((await run()).code).toBe(0);
  hub.say(hub.general, "maintainer", `Decided: \`${idOf(comment)}\` 2`);
  expect(await run()).toMatchObject({
    code: 1,
    summary: expect.stringContaining("Decided: A day"),
  });
});

test("a number keeps its meaning when the reviewer offers other options", async () => {
  const { hub, run, write, model } = await opened("Sessions never expire.", [CHOICE]);
  await run();
  const [comment] = hub.inline;
  hub.say(hub.inline, "maintainer", "Decided: 2", { in_reply_to_id: comment.id });
  const graver = { severity: "CRITICAL", comment: "Still unset.", options: ["A week", "A year"] };
  model.answer = ({ threads }) =>
    threads.map(({ id }) => ({ action: "reopen", anchor: id, ...graver }));
  write("Sessions never expire. They are stored.");
  await run();
  expect(comment.body).toContain("Still unset.");
  expect((await run()).summary).toContain("Decided: A day");
});
