import { expect, test } from "vitest";
import { fakeOpenAi } from "./support/fake-openai.js";
import { inTerminal } from "./support/terminal.js";
import { workspace } from "./support/workspace.js";

const DOWN = "\u001b[B";
const UP = "\u001b[A";
const TEXT =
  "# Export\n\nLinks last 7 days.\n\nFiles stay a while.\n\nOne worker runs.\n\nIt retries.\n";
const edits = [{ find: "7 days", replace: "24 hours" }];
const LINKS = { anchor: "Links last 7 days", severity: "MEDIUM", comment: "Too long.", edits };
const FILES = {
  anchor: "Files stay a while",
  severity: "CRITICAL",
  comment: "For how long?",
  options: ["Thirty days", "One year"],
};
const WORKER = { anchor: "One worker runs", severity: "HIGH", comment: "A bottleneck." };
const RETRIES = { anchor: "It retries", severity: "LOW", comment: "How often?" };

async function reviewed(files) {
  const space = workspace();
  for (const [name, findings] of Object.entries(files)) {
    space.write(name, TEXT);
    space.write(
      "comments-A.json",
      findings.map((each) => ({ action: "add", ...each })),
    );
    await space.run(["merge", name, "comments-A.json"]);
  }
  return space;
}

const decide = (space, args = "doc.md") =>
  inTerminal(space, `sr decide ${args}; echo "exit $?"; sleep 60`, { rows: 100 });
const menu = (title) => new RegExp(`${title}[^]*◆  Your answer[^]*Skip`);
const repliesIn = (space, name) =>
  space.threads(name).map(({ status, replies }) => [status, replies.at(-1)?.text]);

test("goes through a folder gravest first, with each kind of answer", async () => {
  const space = await reviewed({ "d/a.md": [LINKS, FILES], "d/b.md": [WORKER, RETRIES] });
  const terminal = decide(space, "d");
  await terminal.shows(menu("1/4.*CRITICAL[^]*1. Thirty days \\(recommended\\)"));
  await terminal.press(`${DOWN}\r`, menu("2/4.*HIGH"));
  await terminal.press(`${DOWN}\r`, /Why not/);
  await terminal.press("Few tenants\r", menu("3/4.*MEDIUM[^]*\\+ 24 hours"));
  await terminal.press("\r", menu("4/4.*LOW"));
  await terminal.press("\r", /What is decided/);
  await terminal.press("2\r", /Say what the number counts/);
  await terminal.press("\u0015Three times\r", /fix d\nIt needs a model: set OPENAI.*exit 0/s);
  expect(space.read("d/a.md")).toContain("\nLinks last 24 hours.\n");
  expect([...repliesIn(space, "d/a.md"), ...repliesIn(space, "d/b.md")]).toEqual([
    ["RESOLVED", "Accepted the suggestion."],
    ["OPEN", "Decided: One year"],
    ["RESOLVED", "Won't fix: Few tenants"],
    ["OPEN", "Decided: Three times"],
  ]);
});

test("Ctrl-C keeps the answers so far, and they are not asked for again", async () => {
  const space = await reviewed({ "doc.md": [FILES, WORKER] });
  const first = decide(space);
  await first.shows(menu("1/2"));
  await first.press("\r", menu("2/2"));
  await first.press("\u0003", /saved.*exit 130/s);
  const saved = space.read();
  expect(saved).toContain("Decided: Thirty days");
  const second = decide(space);
  await second.shows(menu("1/1.*HIGH"));
  await second.press("\r", /What is decided/);
  await second.press("\r", menu("What is decided"));
  await second.press(`${UP}\r`, /exit 0/);
  expect(space.read()).toBe(saved);
});

test("a suggestion that no longer fits is said so, and the thread comes again without it", async () => {
  const space = await reviewed({ "doc.md": [LINKS] });
  const terminal = decide(space);
  await terminal.shows(menu("1/1"));
  space.edit("last 7 days.", "last a week.");
  await terminal.press("\r", menu("no longer fits[^]*1/1"));
  expect(terminal.screen().split("no longer fits")[1]).not.toMatch(/Accept|Suggested/);
  await terminal.press(`${DOWN}\r`, /Why not/);
  await terminal.press("Fine\r", /nothing for fix to do.*exit 0/s);
});

test("ends by running fix with the model that was named, if the user agrees", async () => {
  const space = await reviewed({ "doc.md": [FILES] });
  const answer = {
    action: "fix",
    reply: "Done.",
    edits: [{ find: "a while", replace: "30 days" }],
  };
  const model = await fakeOpenAi(({ who, threads }) =>
    who === "Author" ? threads.map(({ id }) => ({ id, ...answer })) : [],
  );
  const args = `doc.md --base-url ${model.url}/v1 --model fake`;
  const refusing = decide(space, args);
  await refusing.shows(menu("1/1"));
  await refusing.press("\r", /Run fix now.*Yes/s);
  await refusing.press("n", /Next: spec-review fix doc.md\nexit 0/);
  expect(space.read()).toContain("\nFiles stay a while.\n");
  const agreeing = decide(space, args);
  await agreeing.shows(/No open thread needs an answer.*Run fix now.*Yes/s);
  await agreeing.press("\r", /exit [01]/);
  expect(space.read()).toContain("\nFiles stay 30 days.\n");
});

test("a question that fix asked in another thread is asked once", async () => {
  const space = await reviewed({ "doc.md": [FILES, WORKER] });
  const [asked, other] = space.threads().map(({ id }) => id);
  await space.run(["reply", "doc.md", other, `Question: the same as in ${asked}.`, "--as=Author"]);
  const terminal = decide(space);
  await terminal.shows(menu("1/1"));
  expect(terminal.screen()).toContain(FILES.comment);
});

test("escape codes in a document do not reach the terminal", async () => {
  const space = await reviewed({ "doc.md": [LINKS, FILES] });
  const title = "\u001b]0;taken\u0007";
  for (const words of ["Thirty", "For how", "24 hours"]) space.edit(words, words + title);
  const terminal = decide(space);
  await terminal.shows(menu("1/2"));
  await terminal.press(`${UP}\r`, menu("2/2"));
  expect(terminal.raw).not.toContain("\u001b]");
});

test("with no terminal, or a flag for a report, it is exit 2 with the remedy", async () => {
  const space = await reviewed({ "doc.md": [FILES] });
  expect(await space.run(["decide", "doc.md"])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/needs a terminal.*decide <path> <id>/),
  });
  await decide(space, "doc.md --dry-run").shows(/saves each answer at once.*exit 2/s);
});
