import { expect, test } from "vitest";
import { add } from "./support/promises.js";
import { launch, PROJECT, workspace } from "./support/workspace.js";

test("eval scores recorded replies against an answer key", async () => {
  const others = ["Completeness", "Efficiency", "Maintainability"].map((name) => [
    `replies/a/comments-${name}Reviewer.json`,
    [],
  ]);
  const space = workspace({
    "set/a.md": "Tokens are stored.\n\nThey never expire.\n",
    "set/index.json": [1, 3].map((line) => ({ file: "a.md", lines: [line, line], kind: "gap" })),
    "replies/a/comments-SecurityReviewer.json": [
      add("Tokens"),
      add("words that are absent", "Lost."),
    ],
    ...Object.fromEntries(others),
  });
  const args = [
    "run",
    "eval",
    "--",
    "--set",
    space.path("set"),
    "--comments",
    space.path("replies"),
  ];
  const { stdout } = await launch("npm", args, { cwd: PROJECT, env: space.env }).done;
  expect(stdout).toMatch(
    /found +a\.md:1[\s\S]*MISSED a\.md:3[\s\S]*recall, by place +1 of 2[\s\S]*quotes that anchor +1 of 2/,
  );
});
