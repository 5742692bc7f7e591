import { expect, test } from "vitest";
import { workspace } from "../support/workspace.js";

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
