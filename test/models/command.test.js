import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { readReply } from "../../src/models/reply.js";
import { fixture, PROJECT, workspace } from "../support/workspace.js";

const AGENT = `
const prompt = require("node:fs").readFileSync(0, "utf8");
const isMine = prompt.includes("You are SecurityReviewer") && prompt.includes("Tokens are stored.");
const entry = { action: "add", anchor: "Tokens", severity: "high", comment: process.argv[2] };
console.log(JSON.stringify(isMine ? [entry] : []));`;

test("a program gets the prompt on stdin, and its arguments with no shell", async () => {
  const space = workspace({ "doc.md": "Tokens are stored.\n", "my agent.cjs": AGENT });
  const { code, report, file } = await space.json([
    "doc.md",
    "--command",
    `node "my agent.cjs" '$HOME; true'`,
  ]);
  expect([code, report.backend, file.threads[0].comment]).toEqual([1, "command", "$HOME; true"]);
});

test.each([
  ["cat", /repeats the prompt/],
  [
    "node -e \"console.log('[]'); console.error('log in first'); process.exit(4)\"",
    /status 4: log in first/,
  ],
  ["no-such-agent", /not found/],
])("%s is a failed reviewer", async (command, message) => {
  const { code, stderr } = await workspace({ "doc.md": "Text.\n" }).run([
    "doc.md",
    "--command",
    command,
  ]);
  expect([code, stderr]).toEqual([3, expect.stringMatching(message)]);
});

const CLEAN = '{"comments":[]}';
const lines = (...events) => events.map((event) => JSON.stringify(event)).join("\n");
const cases = (kind) =>
  readdirSync(`${PROJECT}/fixtures/replies`).filter((name) => name.startsWith(kind));
const printing = (reply) => workspace({ "doc.md": fixture("replies/doc.md"), "reply.txt": reply });
const REVIEW = ["doc.md", "--quick", "--command", "cat reply.txt"];

test.each(cases("one-thread"))("%s gives its thread", async (name) => {
  const { code, file } = await printing(fixture(`replies/${name}`)).json(REVIEW);
  const comment = name.includes("think")
    ? "The parser must strip </think> first."
    : "Any tenant can read the reports of other tenants.";
  expect([code, file.threads.map((thread) => thread.comment)]).toEqual([1, [comment]]);
});

test.each([
  ...cases("clean").map((name) => fixture(`replies/${name}`)),
  `working\r\x1b[K\x1b[32m${CLEAN}\x1b[0m`,
  lines({ type: "result", result: "Reviewed.", structured_output: { comments: [] } }),
])("%j passes", async (reply) => {
  expect((await printing(reply).run(REVIEW)).code).toBe(0);
});

test.each([
  ...cases("never-pass")
    .map((name) => fixture(`replies/${name}`))
    .flatMap((reply) => [reply, lines({ type: "result", result: reply })]),
  lines({ type: "result", result: "HIGH: a leak.", structured_output: { comments: [] } }),
  '{"comments":[{"comment":"Cut off after </think> []',
])("%j never passes", async (reply) => {
  expect((await printing(reply).run(REVIEW)).code).toBe(3);
});

test("tokens are counted, and an error that was retried is none", async () => {
  const reply = lines(
    { type: "error", message: "Reconnecting" },
    { type: "item.completed", item: { type: "agent_message", text: CLEAN } },
    { type: "turn.completed", usage: { input_tokens: 9000, output_tokens: 7 } },
  );
  const { code, report } = await printing(reply).json(REVIEW);
  expect([code, report.usage.outputTokens]).toEqual([0, 7 * report.usage.calls]);
});

test.each([
  ["cat reply.txt", lines({ type: "result", is_error: true, result: "Out of credit" })],
  ["cat reply.txt", lines({ type: "turn.failed", error: { message: "Out of credit" } })],
  ["cat reply.txt", "Out of credit"],
  ["node reply.txt", 'throw new Error("Out of credit")'],
])("%s shows the complaint in %s", async (command, reply) => {
  const { code, stderr } = await printing(reply).run(["doc.md", "--quick", "--command", command]);
  expect([code, stderr]).toEqual([3, expect.stringContaining("Out of credit")]);
  expect(stderr).not.toMatch(/capable|Node\.js/);
});

test("merge reads a wrapped comment file", async () => {
  const space = printing(fixture("replies/one-thread-codex.txt"));
  space.write("comments-SecurityReviewer.json", space.read("reply.txt"));
  await space.run(["merge", "doc.md", "comments-SecurityReviewer.json"]);
  expect(space.threads()).toHaveLength(1);
});

test.each(["answers", "groups", "verdicts", "lookups"])("%s are read from a wrapper", (key) => {
  const reply = lines({ response: `● ${lines({ [key]: [{ id: 1 }] })}`, stats: {} });
  expect(readReply(reply, key, "")).toMatchObject({ entries: [{ id: 1 }], prose: [] });
});
