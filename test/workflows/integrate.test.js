import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { fakeOpenAi, refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { madeUp } from "../support/secrets.js";
import { workspace } from "../support/workspace.js";

const BODY =
  "---\ngrouping: by component\n---\n\n# Export\n\nExports are CSV. See [[ops]].\n\nLinks last a day.\n\n## -- Scratchpad\n";
const NOTES = {
  gzip: "Exports get gzipped.",
  csv: "- They are CSV.",
  week: "- Links last a week.",
};
const FILES = {
  "doc.md": `${BODY}\n${NOTES.gzip}\n\n${NOTES.csv}\n${NOTES.week}\n`,
  "wiki/ops.md": "# Operations\n\nWe page on failure. See [more](deep.md).\n",
  "wiki/deep.md": "# Deep\n\nText.\n",
};
const GZIP = [
  { path: "doc.md", find: "Exports are CSV.", replace: "Exports are CSV. They are gzipped." },
  {
    path: "wiki/ops.md",
    find: "We page on failure.",
    replace: "We page on failure. Unzip exports first.",
  },
];
const PLACES = {
  [NOTES.gzip]: { outcome: "added", edits: GZIP },
  [NOTES.csv]: { outcome: "covered", path: "doc.md", quote: "Exports are CSV" },
  [NOTES.week]: {
    outcome: "contradicts",
    path: "doc.md",
    quote: "Links last a day",
    comment: "Which is it?",
  },
};
const notesOf = ({ prompt }) =>
  [...prompt.matchAll(/^\{"number":.*$/gm)].map(([line]) => JSON.parse(line));
const ROLES = {
  Sorter: () => ({ groups: [{ numbers: [1, 2, 2, 9] }] }),
  Integrator: (call) =>
    call.turn === 0
      ? {
          lookups: [{ read: "wiki/ops.md" }, { list: "wiki/deep.md" }],
          summaries: [{ path: "wiki/ops.md", summary: "Who gets paged." }],
        }
      : { notes: notesOf(call).map(({ number, text }) => ({ number, ...PLACES[text] })) },
  Checker: (call) => ({ checks: notesOf(call).map(({ number }) => ({ number, complete: true })) }),
};

async function setUp(roles = {}, files = {}) {
  const model = await fakeOpenAi(async (call) => {
    const reply = await { ...ROLES, ...roles }[call.who](call);
    return reply.status ? reply : JSON.stringify(reply);
  });
  const space = workspace({ ...FILES, ...files });
  const run = (...flags) => {
    model.calls.length = 0;
    return space.json(["integrate", "doc.md", ...model.flags, ...flags]);
  };
  return { model, space, run };
}

test("each note is added, found covered or disputed, and a second run changes nothing", async () => {
  const { model, space, run } = await setUp();
  const { code, report } = await run();
  expect([code, report.notes]).toMatchObject([
    1,
    [
      {
        outcome: "added",
        places: [{ path: "doc.md", section: "Export" }, { path: "wiki/ops.md" }],
      },
      { outcome: "covered", detail: "Exports are CSV" },
      { outcome: "contradicts" },
    ],
  ]);
  expect(model.calls[1].prompt).toMatch(/# Operations[\s\S]*by component/);
  expect(model.calls[2].prompt).toMatch(/We page on failure[\s\S]*# Deep/);
  expect(space.threads()).toMatchObject([
    { status: "OPEN", quote: "Links last a day", comment: expect.stringContaining("a week") },
  ]);
  const written = space.read();
  expect([(await run()).code, model.calls.length, space.read()]).toEqual([1, 0, written]);
  await space.run(["strip", "doc.md"]);
  expect(space.read()).toBe(`${BODY.replace(GZIP[0].find, GZIP[0].replace)}\n${NOTES.week}\n`);
});

test("a dry run writes nothing and shows the diff, and what was learnt of a file is remembered", async () => {
  const { model, space, run } = await setUp();
  const { stdout } = await space.run(["integrate", "doc.md", "--dry-run", ...model.flags]);
  expect([stdout, space.read(), space.read("wiki/ops.md")]).toEqual([
    expect.stringMatching(/added to doc\.md[\s\S]*\+We page on failure\. Unzip/),
    FILES["doc.md"],
    FILES["wiki/ops.md"],
  ]);
  await run();
  expect(model.calls[1].prompt).toContain("Who gets paged.");
});

const placing = (edits) => (call) => ({
  notes: notesOf(call).map(({ number }) => ({ number, outcome: "added", edits })),
});
test.each([
  [
    "the check finds it incomplete",
    { Checker: () => ({ checks: [{ number: 1, complete: false, missing: "gzip" }] }) },
    "gzip",
  ],
  ["the check fails", { Checker: () => refusal(400, { message: "broken" }) }, "broken"],
  [
    "its edit is in the scratchpad",
    { Integrator: placing([{ path: "doc.md", find: "get gzipped", replace: "x" }]) },
    "not in the body",
  ],
  [
    "its edit is in the front matter",
    { Integrator: placing([{ path: "doc.md", find: "by component", replace: "x" }]) },
    "not in the body",
  ],
  [
    "its edit is in a file that is not linked",
    { Integrator: placing([{ path: "other.md", find: "Text", replace: "x" }]) },
    "not one of the files",
  ],
  [
    "the text that covers it is not there",
    {
      Integrator: () => ({
        notes: [{ number: 1, outcome: "covered", path: "doc.md", quote: NOTES.gzip }],
      }),
    },
    "quote",
  ],
])("a note stays when %s", async (_name, roles, reason) => {
  const doc = `${BODY}\n${NOTES.gzip}\n`;
  const { space, run } = await setUp(roles, { "doc.md": doc, "other.md": "Text.\n" });
  const { code, report } = await run();
  expect([code, report.notes, space.read()]).toMatchObject([
    3,
    [{ outcome: "failed", detail: expect.stringContaining(reason) }],
    doc,
  ]);
});

test("a run that stops between two files loses nothing, and the next adds nothing twice", async () => {
  const roles = {};
  const { model, space, run } = await setUp(roles, { "doc.md": `${BODY}\n${NOTES.gzip}\n` });
  roles.Checker = (call) => {
    chmodSync(space.path("wiki/ops.md"), 0o444);
    return ROLES.Checker(call);
  };
  expect([(await run()).code, space.read()]).toEqual([
    3,
    expect.stringMatching(/They are gzipped[\s\S]*Exports get gzipped/),
  ]);
  chmodSync(space.path("wiki/ops.md"), 0o644);
  space.env.XDG_CACHE_HOME = space.path("../other-cache");
  expect([(await run()).code, model.calls.length]).toEqual([0, 0]);
  expect([space.read(), space.read("wiki/ops.md")]).toEqual([
    BODY.replace(GZIP[0].find, GZIP[0].replace),
    FILES["wiki/ops.md"].replace(GZIP[1].find, GZIP[1].replace),
  ]);
});

test("a --notes file is never changed, and its notes are added once even with no cache or state", async () => {
  const { space, run } = await setUp({}, { "doc.md": BODY, "notes.txt": `${NOTES.gzip}\r\n` });
  await run("--notes", "notes.txt");
  const written = space.read();
  space.env.XDG_CACHE_HOME = space.path("../other-cache");
  space.env.XDG_STATE_HOME = space.path("../other-state");
  expect([(await run("--notes", "notes.txt")).code, space.read(), space.read("notes.txt")]).toEqual(
    [0, written, `${NOTES.gzip}\r\n`],
  );
  expect(written).toContain("They are gzipped");
  expect(await space.run(["integrate", "doc.md"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("needs a model"),
  });
});

test("a note that holds a credential stays, and is neither sent nor printed", async () => {
  const doc = `${BODY}\nExports are signed with apiKey := "${madeUp(1)}".\n`;
  const { model, space, run } = await setUp({ Integrator: placing(GZIP) }, { "doc.md": doc });
  const { code, report } = await run();
  expect([code, report.notes, model.calls, space.read()]).toMatchObject([
    3,
    [{ text: expect.stringContaining('"…"'), detail: expect.stringContaining("credential") }],
    [],
    doc,
  ]);
});

test("a short replacement that stands elsewhere by chance does not count as made", async () => {
  const doc = `${BODY}\nImports are CSV too.\n`;
  const edits = [{ path: "doc.md", find: "Imports are XML", replace: "are CSV" }];
  const { space, run } = await setUp({ Integrator: placing(edits) }, { "doc.md": doc });
  expect([(await run()).code, space.read()]).toEqual([3, doc]);
});

test.each([
  ["deep.md\n", false],
  ["deep.md\ndoc.md\n", true],
])("with %j ignored, a linked file is read: %s", async (ignored, isRead) => {
  const { model, run } = await setUp({}, { ".gitignore": ignored });
  await run();
  expect(model.calls[2].prompt.includes("# Deep")).toBe(isRead);
});

test("reviewers and rules pass over a scratchpad", async () => {
  const model = await fakeOpenAi(({ who }) =>
    who === "SecurityReviewer" ? [add("Kept text")] : [],
  );
  const space = workspace({
    "doc.md":
      "# Spec\n\n## SCRATCHPAD\n\nThe owner is TBD.\n\n### More\n\nSecret jotting.\n\n## Later\n\nKept text.\n",
  });
  expect((await space.json(["doc.md", ...model.flags])).file.threads).toMatchObject([
    { rule: null, section: "Later" },
  ]);
  expect(model.calls[0].document).toMatch(/^# Spec\n+## Later\n\nKept text\.$/);
});

test("a note that belongs nowhere stays, at one call and exit 0", async () => {
  const doc = `${BODY}\nLunch moved to Thursday.\n`;
  const Integrator = () => ({ notes: [{ number: 1, outcome: "unrelated" }] });
  const { model, space } = await setUp({ Integrator }, { "doc.md": doc });
  const { code, stdout } = await space.run(["integrate", "doc.md", ...model.flags]);
  expect([code, model.calls.length, space.read()]).toEqual([0, 1, doc]);
  expect(stdout).toMatch(/belongs in none[\s\S]*0 of 1 note/);
});

test.each([
  ["mends it", 4, 0, "added"],
  ["does not", 3, 1, "contradicts"],
])(
  "when a fourth file still contradicts a note, and the second try %s",
  async (_name, count, exit, outcome) => {
    const paths = ["spec", "plan", "research", "tasks"].map((name) => `specs/001-a/${name}.md`);
    const files = Object.fromEntries(paths.map((path) => [path, "# A\n\nLinks last a day.\n"]));
    files[paths[0]] += "\n# Scratchpad\n\nLinks now last a week, not a day.\n";
    const edits = paths.map((path) => ({ path, find: "last a day", replace: "last a week" }));
    const { model, space } = await setUp(
      {
        Integrator: (call) =>
          placing(edits.slice(0, call.prompt.includes("tasks.md still says") ? count : 3))(call),
        Checker({ prompt }) {
          const path = /^\{"path":"([^"]+)".*last a day/m.exec(prompt)?.[1];
          return { checks: [{ number: 1, complete: !path, path, quote: path && "last a day" }] };
        },
      },
      files,
    );
    const { code, report } = await space.json(["integrate", paths[0], ...model.flags]);
    expect([code, report.notes[0].outcome, space.threads(paths[3]).length]).toEqual([
      exit,
      outcome,
      exit,
    ]);
    expect(paths.filter((path) => space.read(path).includes("Links last a week"))).toEqual(
      exit ? [] : paths,
    );
    expect(space.read(paths[0]).includes("Links now last")).toBe(exit === 1);
  },
);

test("a note stays when its edit swaps text for an ellipsis", async () => {
  const doc = `${BODY}\n${NOTES.gzip}\n`;
  const edits = [
    { path: "wiki/ops.md", find: "We page on failure. See [more](deep.md).", replace: "[…]" },
  ];
  const { run } = await setUp({ Integrator: placing(edits) }, { "doc.md": doc });
  expect((await run()).report.notes[0].detail).toMatch(/in place of text$/);
});
