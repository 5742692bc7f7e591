import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/workspace.js";

const FOLDER = "specs/001-login";
const [SPEC, PLAN, API] = ["spec.md", "plan.md", "contracts/api.md"].map(
  (name) => `${FOLDER}/${name}`,
);
const withThreads = (...ids) =>
  `Text.\n${ids.map((id) => `\n> **[HIGH | A | OPEN]** Why ${id}? <!-- sr id=${id} q="Text" -->\n`).join("")}`;
const FILES = {
  [SPEC]: withThreads("aaaa", "both"),
  [PLAN]: withThreads("bbbb", "both"),
  [API]: withThreads("cccc", "dddd"),
};
const textsIn = (space) => Object.keys(FILES).map((path) => space.read(path));

test("reply, resolve and reopen find a thread in a folder, and name its file", async () => {
  const space = workspace(FILES);
  expect((await space.run(["reply", FOLDER, "cccc", "Habit."])).stdout).toContain(`${API}:1  HIGH`);
  expect([space.read(SPEC), space.read(PLAN)]).toEqual([FILES[SPEC], FILES[PLAN]]);
  const { report } = await space.json(["resolve", FOLDER, "aaaa", "cccc", "--wontfix", "Known"]);
  expect(report).toEqual({
    version: 1,
    path: FOLDER,
    threads: [SPEC, API].map((path) => ({ ...space.threads(path)[0], path, wontFix: true })),
  });
  await space.run(["reopen", FOLDER, "cccc"]);
  expect(space.threads(API)).toMatchObject([
    { status: "OPEN", replies: [{ text: "Habit." }, {}, { text: "Reopened." }] },
    { status: "OPEN", replies: [] },
  ]);
});

test("a dry run shows each file's diff, and writes none", async () => {
  const space = workspace(FILES);
  const { report } = await space.json(["resolve", FOLDER, "aaaa", "bbbb", "--dry-run"]);
  expect([report.diff.match(/^--- .*/gm), textsIn(space)]).toEqual([
    [`--- a/${SPEC}`, `--- a/${PLAN}`],
    Object.values(FILES),
  ]);
});

test("an id that two files hold is taken once the file is named", async () => {
  const space = workspace(FILES);
  const { report } = await space.json(["resolve", PLAN, "both"]);
  expect([report.threads, space.read(SPEC)]).toMatchObject([
    [{ id: "both", path: PLAN, status: "RESOLVED" }],
    FILES[SPEC],
  ]);
});

const RESOLVE = ["resolve", FOLDER, "aaaa", "bbbb"];

test.each([
  ["an unknown id", [...RESOLVE, "zzzz"], `${FOLDER}: no thread has the id "zzzz". Its threads`],
  ["an id in two files", [...RESOLVE, "both"], `"both" is in ${PLAN} and ${SPEC}. Name the file`],
  ["a new comment", ["comment", FOLDER, "--line", "1", "Why?"], "it is a folder. Name a file"],
  [
    "a read-only second file",
    RESOLVE,
    `${PLAN}: the file is read-only`,
    (space) => chmodSync(space.path(PLAN), 0o444),
  ],
  [
    "a document that cannot be read",
    RESOLVE,
    `${FOLDER}/tasks.md: `,
    (space) => space.write(`${FOLDER}/tasks.md`, "<<<<<<< a\nx\n=======\ny\n>>>>>>> b\n"),
  ],
  [
    "an --output that is one of the documents",
    [...RESOLVE, "--output", `${FOLDER}/tasks.md`],
    "would overwrite a document",
    (space) => space.write(`${FOLDER}/tasks.md`, "## Spec review\n"),
  ],
  [
    "a folder with no document",
    ["reopen", "empty", "aaaa"],
    "empty: no Markdown file",
    (space) => space.write("empty/notes.txt", ""),
  ],
])("%s is refused, and nothing changes", async (_, args, message, prepare) => {
  const space = workspace(FILES);
  prepare?.(space);
  const { code, stderr } = await space.run(args);
  expect([code, stderr, textsIn(space)]).toEqual([
    2,
    expect.stringContaining(message),
    Object.values(FILES),
  ]);
});
