import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { inTerminal } from "../support/terminal.js";
import { workspace } from "../support/workspace.js";

test("the same comment on two rows makes two threads, and twice on one row makes one", async () => {
  const space = workspace({ "doc.md": "# T\n\n| a | b |\n| - | - |\n| x | No |\n| y | No |\n" });
  for (const line of ["5", "6", "6"])
    await space.run(["comment", "doc.md", "Define this.", "--anchor", "No", "--line", line]);
  expect(space.threads().map(({ targetLine }) => targetLine)).toEqual([5, 6]);
});

test.each([
  ["another section", "## B\n\n"],
  ["another paragraph", ""],
])("a comment on a rewritten word is outdated, though %s has the word", async (_, heading) => {
  const space = workspace({ "doc.md": `# A\n\nThe cache is big.\n\n${heading}A cache expires.\n` });
  await space.run([
    "comment",
    "doc.md",
    "Which?",
    "--anchor",
    "cache",
    "--line",
    heading ? "7" : "5",
  ]);
  expect(space.threads()).toMatchObject([{ outdated: false }]);
  space.edit("A cache expires", "A store expires");
  expect(space.threads()).toMatchObject([{ outdated: true, targetLine: null }]);
});

test("resolving all pending threads leaves those that need a person", async () => {
  const replies = ["Fixed: done.", "Declined: no.", "Question: which?", "Decided: this."];
  const threads = replies.map(
    (reply, index) =>
      `Text ${index}.\n\n> **[HIGH | Auditor | OPEN]** Point ${index}.\n>\n> **Author:** ${reply}\n`,
  );
  const space = workspace({ "doc.md": threads.join("\n") });
  const { act } = await openPage(space);
  expect((await act({ type: "resolve-pending" })).error).toMatch(/Left 3 threads open/);
  expect(space.threads().map(({ status }) => status)).toEqual(["RESOLVED", "OPEN", "OPEN", "OPEN"]);
});

test("the terminal keeps a draft over a restart, and warns before a decision", async () => {
  const space = workspace({ "doc.md": "# T\n\nSome text.\n" });
  const open = 'sr open doc.md --tui; echo "exit $?"';
  const { press, shows } = inTerminal(space, `${open}; read; ${open}; sleep 60`);
  await shows(/0 open/);
  await press("jjcHalf", /Half/);
  await press("\u0003S", /Press it again.*Half/);
  await press("S", /exit 1/);
  await press("\r", /0 open/);
  await press("jjc", /Half/);
  await press("\u0013", /1 open/);
  expect(space.threads()).toMatchObject([{ comment: "Half", targetLine: 3 }]);
});
