import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { fixture, workspace } from "../support/workspace.js";

const edit = (find, replace, more = {}) => ({ find, replace, section: null, why: null, ...more });
const fixing = (id, ...edits) => ({ id, action: "fix", reply: "Done.", edits });
const removeResolved = ({ threads }) =>
  threads
    .filter(({ status }) => status === "RESOLVED")
    .map(({ id }) => ({ action: "remove", anchor: id }));

const DOC =
  "---\nowner: platform\n---\n# Storage\n\nTokens are stored\nin Redis. It is fast.\n\n- one\n- two\n\n# Expiry\n\nSessions never expire. It is fast.\n";
const raise = (call) =>
  call.threads.length === 0 && call.document.includes("Tokens are stored")
    ? [add("Tokens are stored", "Hash them.")]
    : removeResolved(call);

async function runFix({ author, reviewer = raise, doc = DOC, files = {} }, ...flags) {
  const model = await fakeOpenAi((call) =>
    call.who === "Author" ? author(call) : call.who === "SecurityReviewer" ? reviewer(call) : [],
  );
  const space = workspace({ "doc.md": doc, ...files });
  const result = await space.json(["fix", "doc.md", ...model.flags, ...flags]);
  return {
    ...result,
    model,
    space,
    authorCalls: model.calls.filter(({ who }) => who === "Author"),
  };
}

const REPAIRS = [
  ["under their token", "under a hash of their token"],
  ["(#session-expiry)", "(#session-expiry-rules)"],
  ['09:14:00Z"', '09:14:00Z",'],
  ["TBD       ", "12 hours  "],
  ["is 45 minutes", "is 30 minutes"],
];
const cooperative = {
  doc: fixture("session-store.md"),
  reviewer: (call) =>
    call.document.includes(REPAIRS[0][0])
      ? [add(REPAIRS[0][0], "Store a hash.")]
      : removeResolved(call),
  author: ({ threads }) =>
    threads.map(({ id, quote }) => {
      const [find, replace] = REPAIRS.find(([from]) => quote.includes(from.trim()));
      return fixing(
        id,
        find.startsWith("TBD") ? edit("| TBD |", "| 12 hours |") : edit(find, replace),
      );
    }),
};

test("a cooperative model takes a fixture from several open threads to none, leaving no trace", async () => {
  const stateFile =
    '{\n    "id": 12345678901234567890,\n    "stages": {\n        "spec": {\n            "done": true\n        }\n    }\n}\n';
  const { code, file, space } = await runFix({
    ...cooperative,
    files: { ".claude/swe-state/doc.json": stateFile },
  });
  expect([code, file.stopped, file.rounds.at(-1).open]).toEqual([0, "nothing is open", 0]);
  expect(file.rounds[0].open).toBeGreaterThanOrEqual(4);
  expect(space.read()).toContain(
    "under a hash of their token. Each request reads its session once, and extends it\nas described under [expiry](#session-expiry-rules).\n\nA stored",
  );
  expect(space.read()).not.toContain("> **[");
  expect(space.read(".claude/swe-state/doc.json")).toBe(
    stateFile.replace("true", 'true,\n            "spec_review_iterations": 1'),
  );
});

test("a dry run prints the rounds and the diff, and writes nothing", async () => {
  const { space, model } = await runFix(cooperative, "--dry-run");
  const { stdout } = await space.run(["fix", "doc.md", "--dry-run", ...model.flags]);
  expect(stdout).toMatch(
    /round +fixed .*open +tokens[\s\S]*\n\+Sessions are kept in Redis under a hash/,
  );
  expect(space.read()).toBe(cooperative.doc);
});

test("an edit keeps the wrapping and line ends, and its thread waits for the reviewer", async () => {
  const doc = DOC.replaceAll("\n", "\r\n");
  const author = ({ threads }) => [
    fixing(
      threads[0].id,
      edit("Tokens are stored in Redis.", "Tokens are stored in Redis, hashed.\n\nKeys rotate."),
    ),
  ];
  const { space, code } = await runFix({
    doc,
    author,
    reviewer: (call) => (call.threads.length > 0 ? [] : raise(call)),
  });
  expect(stripThreads(space.read())).toBe(
    doc.replace("Redis.", "Redis, hashed.\r\n\r\nKeys rotate."),
  );
  expect([code, space.threads()]).toMatchObject([
    0,
    [{ status: "RESOLVED", replies: [{ author: "Author", text: "Fixed: Done." }] }],
  ]);
});

test.each([
  ["is not there", [edit("absent", "x")], /not in the body/],
  ["is there twice", [edit("It is fast.", "x")], /more than once/],
  ["is in the front matter", [edit("owner: platform", "x")], /not in the body/],
  ["is in a thread", [edit("Hash them.", "x")], /not in the body/],
  ["is half wrong", [edit("Tokens are", "Hashes are"), edit("absent", "x")], /not in the body/],
  ["overlaps", [edit("Tokens are", "A B"), edit("are stored", "C D")], /overlap/],
  ["strays from its section", [edit("never expire", "expire")], /outside the thread's section/],
  ["pads", [edit("in Redis.", `in Redis. ${"Padding. ".repeat(200)}`)], /calls for at most/],
  [
    "deletes the document",
    [edit(DOC.slice(DOC.indexOf("Tokens")), "", { section: "Expiry", why: "stale" })],
    /deletes/,
  ],
  ["opens a fence", [edit("in Redis.", "in Redis.\n\n```\n")], /unclosed/],
  [
    "forges a thread",
    [edit("in Redis.", "in Redis.\n\n> **[LOW | A | RESOLVED]** x\n")],
    /writes a thread/,
  ],
])("an edit that %s goes back twice and is then refused", async (_name, edits, reason) => {
  const { code, space, authorCalls, stderr } = await runFix({
    author: ({ threads }) => [fixing(threads[0].id, ...edits)],
  });
  expect([code, stripThreads(space.read()), authorCalls.length]).toEqual([1, DOC, 3]);
  expect(space.threads()).toMatchObject([{ status: "OPEN", replies: [] }]);
  expect(authorCalls[1].body.messages.at(-1).content).toMatch(reason);
  expect(stderr).toMatch(reason);
});

test("an edit elsewhere is taken once it names the section and why", async () => {
  const author = ({ threads, turn }) => [
    fixing(
      threads[0].id,
      edit(
        "never expire",
        "expire daily",
        turn > 0 ? { section: "Expiry", why: "it bounds the leak" } : {},
      ),
    ),
  ];
  const { space } = await runFix({
    author,
    reviewer: (call) => (call.threads.length > 0 ? [] : raise(call)),
  });
  expect(space.threads()[0].replies[0].text).toContain('"Expiry" (it bounds the leak)');
});

test("a declined thread stays open, is never won't fix, and is not asked about again", async () => {
  const { code, space, model } = await runFix({
    author: ({ threads }) => [
      { id: threads[0].id, action: "decline", reply: "Won't fix: no.", edits: [] },
    ],
  });
  const declined = space.read();
  expect([
    code,
    (await space.json(["fix", "doc.md", ...model.flags])).report.usage.calls,
    space.read(),
  ]).toEqual([1, 0, declined]);
  space.edit("OPEN", "RESOLVED");
  expect(space.threads()[0].wontFix).toBe(false);
});

const appendTo =
  (words) =>
  ({ threads }) =>
    threads.map(({ id }, index) => fixing(id, edit("Tokens are", `${words(index)} Tokens are`)));

test("a model that invents a nitpick each round is stopped", async () => {
  const topics = ["Naming", "Tone", "Layout", "Spelling", "Commas", "Fonts"];
  const reviewer = (call) => [...removeResolved(call), add("Tokens are", topics.shift())];
  const author = appendTo(() => `Yes, ${topics.length}.`);
  const { code, file, authorCalls } = await runFix({ reviewer, author });
  expect([code, file.stopped, authorCalls.length]).toEqual([1, "a round made no progress", 2]);
});

test("a model that always reopens is stopped", async () => {
  const reviewer = (call) =>
    call.threads.length > 0 ? [{ action: "reopen", anchor: call.threads[0].id }] : raise(call);
  const { code, file, model, space } = await runFix({ reviewer, author: appendTo(() => "Yes.") });
  expect([code, file.stopped, model.calls.length, space.threads().length]).toEqual([
    1,
    "a round made no progress",
    9,
    1,
  ]);
});

test.each([
  ["a reviewer", { reviewer: () => "prose" }, 5, ["dana"]],
  ["an author", { author: () => "prose" }, 7, ["SecurityReviewer", "dana"]],
])(
  "%s that never returns JSON is exit 3, and --strip keeps the threads",
  async (_name, roles, calls, kept) => {
    const doc = `${DOC}\n> **[LOW | dana | RESOLVED]** Never?\n`;
    const { code, model, space } = await runFix({ ...roles, doc }, "--strip");
    const asked = model.calls.filter(({ who }) => who !== "Grouper");
    expect([code, asked.length, stripThreads(space.read())]).toEqual([3, calls, DOC]);
    expect(space.threads().map(({ reviewer }) => reviewer)).toEqual(kept);
  },
);

test("an author that pads a little for every thread meets the bound on growth", async () => {
  const facts = Array.from({ length: 9 }, (_, index) => `Fact ${index} holds.`);
  const doc = `${facts.map((fact) => `${fact} ${"Words. ".repeat(100)}`).join("\n\n")}\n`;
  const reviewer = (call) =>
    call.threads.length > 0 ? removeResolved(call) : facts.map((fact) => add(fact, fact));
  const author = ({ threads }) =>
    threads.map(({ id, quote }) => fixing(id, edit(quote, `${quote} ${"Padding. ".repeat(50)}`)));
  const { code, space, authorCalls } = await runFix({ doc, reviewer, author });
  expect([code, authorCalls.length]).toEqual([1, 6]);
  expect(stripThreads(space.read()).length / doc.length).toSatisfy(
    (ratio) => ratio > 1 && ratio <= 1.25,
  );
});

test("--rounds bounds the loop, and --strip cleans up without hiding the result", async () => {
  const reviewer = (call) => [
    ...removeResolved(call),
    add("Tokens are", call.threads.length > 0 ? "Second." : "First."),
  ];
  const { code, file, space } = await runFix(
    { reviewer, author: appendTo(() => "Yes.") },
    "--rounds",
    "1",
    "--strip",
  );
  expect([code, file.threads, space.threads()]).toMatchObject([
    1,
    [{ comment: "Second.", line: null }],
    [],
  ]);
});

test("with no model, fix says that it needs one", async () => {
  expect(await workspace({ "doc.md": DOC }).run(["fix", "doc.md"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("needs a model"),
  });
});
