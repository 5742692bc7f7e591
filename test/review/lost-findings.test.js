// All that a model said counts, wherever in a reply or a conversation it said it.
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { review } from "../../src/index.js";
import { fakeOpenAi, groupsBy } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, SPEC } from "../support/feature.js";
import { fuzzOptions } from "../support/fuzz.js";
import { add } from "../support/promises.js";
import { standIns } from "../support/stand-in-agent.js";
import { fixture, PROJECT, workspace } from "../support/workspace.js";

const DOC = fixture("replies/lost/doc.md");
const LEAK = add("the shared bucket", "Any tenant can read the reports of other tenants.", {
  severity: "CRITICAL",
});
const NIT = add("a signed link", "Say how long it lasts.", { severity: "LOW" });
const json = (...comments) => JSON.stringify({ comments });
const lines = (...events) => events.map((event) => JSON.stringify(event)).join("\n");

test.each(readdirSync(`${PROJECT}/fixtures/replies/lost`).filter((name) => name !== "doc.md"))(
  "%s passes neither a review nor a merge",
  async (name) => {
    const reply = fixture(`replies/lost/${name}`);
    const code = reply.includes('"CRITICAL"') ? 1 : 3;
    const space = workspace({ "doc.md": DOC, "comments-A.json": reply });
    for (const args of [
      ["doc.md", "--quick", "--command", "cat comments-A.json"],
      ["merge", "doc.md", "comments-A.json"],
      ["merge", "doc.md", "comments-A.json", "--screen"],
    ])
      expect((await space.run([...args, "--dry-run"])).code, args.join(" ")).toBe(code);
  },
);

const message = (text) => ({ type: "item.completed", item: { type: "agent_message", text } });
const usage = { input_tokens: 9000, output_tokens: 9 };
test.each([
  [
    "codex",
    lines(message(json(LEAK)), message(json()), message(""), { type: "turn.completed", usage }),
  ],
  ["claude", lines({ type: "result", result: json(LEAK), structured_output: { comments: [] } })],
])("%s's finding counts beside its empty answer", async (agent, stdout) => {
  const space = workspace({ "doc.md": DOC, "out.txt": stdout });
  const flags = ["doc.md", "--quick", "--dry-run"];
  expect((await space.run([...flags, "--command", "cat out.txt"])).code).toBe(1);
  standIns(space, { [agent]: { stdout } });
  expect((await space.run([...flags, "--agent", agent])).code).toBe(1);
});

/** Ways to report `finding` that a model has been seen to use, or could. */
const SHAPES = [
  (finding) => json(finding),
  (finding) => `${json(finding)}\n${json(NIT)}`,
  (finding) => `\`\`\`json\n${json()}\n\`\`\`\nAlso:\n\`\`\`\n${JSON.stringify([finding])}\n\`\`\``,
  (finding) => `${json(finding).slice(0, -1)},"comments":[]}`,
  (finding) => JSON.stringify({ comments: [], review: { security: [finding] } }),
  (finding) => json({ ...NIT, related: finding }),
  (finding) =>
    `{"comments":[${JSON.stringify(finding).slice(0, -1)},${JSON.stringify(NIT).slice(1)}]}`,
  (finding) => `${JSON.stringify(finding)}\n${json()}`,
  (finding) => JSON.stringify({ comments: [], summary: json(finding) }),
  (finding) => `**${finding.severity}**: ${finding.comment}\n\n${json(NIT)}`,
  (finding) => `[${finding.severity}] ${finding.comment}`,
  (finding) => json(finding).slice(0, -5),
  (finding) => `${json(NIT)}\n${json(finding).replaceAll('"', "'")}`,
  (finding) => json({ ...finding, anchor: "a store that all customers have in common" }),
  (finding) => json({ ...finding, anchor: undefined }),
  (finding) => json({ ...finding, action: "flag" }, NIT),
  (finding) => JSON.stringify({ lookups: [{ read: "a.ts" }], comments: [finding] }),
];
/** What the other turns say. */
const OTHERS = [
  json(),
  json(NIT),
  json({ ...NIT, anchor: LEAK.anchor }),
  json({ ...LEAK, severity: "LOW" }),
  json({ ...LEAK, confidence: "low" }),
  json({ ...NIT, anchor: "nowhere at all" }),
  `Done.\n${json()}`,
  "",
];

test("a serious finding in any shape and any turn never passes, now or from the cache", async () => {
  const model = await fakeOpenAi();
  const conversation = fc.record({
    shape: fc.nat(SHAPES.length - 1),
    severity: fc.constantFrom("CRITICAL", "HIGH"),
    turn: fc.nat(1),
    other: fc.constantFrom(...OTHERS),
  });
  const check = async ({ shape, severity, turn, other }) => {
    let wasSaid = false;
    model.answer = (call) => {
      wasSaid ||= call.turn === turn;
      return call.turn === turn ? SHAPES[shape]({ ...LEAK, severity }) : other;
    };
    const { dir: cwd, env } = workspace({ "doc.md": DOC });
    const options = {
      cwd,
      env,
      baseUrl: `${model.url}/v1`,
      model: "fake",
      reviewers: ["security"],
      dryRun: true,
    };
    const codes = [
      (await review("doc.md", options)).exitCode,
      (await review("doc.md", options)).exitCode,
    ];
    if (wasSaid) expect(codes).not.toContain(0);
  };
  const examples = SHAPES.map((_, shape) => [
    { shape, severity: "CRITICAL", turn: 0, other: json(NIT) },
  ]);
  await fc.assert(fc.asyncProperty(conversation, check), { ...fuzzOptions(150), examples });
});

test("a repair moves a finding whose quote was paraphrased, and keeps its grade", async () => {
  const model = await fakeOpenAi(({ turn }) => [
    turn === 0 ? { ...LEAK, anchor: "a common store" } : { ...LEAK, severity: "LOW" },
  ]);
  const { file } = await workspace({ "doc.md": DOC }).json([
    "doc.md",
    "--reviewers",
    "security",
    ...model.flags,
  ]);
  expect(file.threads).toMatchObject([{ severity: "CRITICAL", quote: LEAK.anchor }]);
});

test.each([
  ["other text", SPEC, "can export invoices"],
  ["the same text", SPEC, "kept for 7 days"],
  ["another file", MODEL, "purged after 7 days"],
])(
  "a declined LOW does not cover a CRITICAL in the same words on %s",
  async (_name, path, anchor) => {
    const finding = add(anchor, "This loses data.", { severity: "CRITICAL" });
    const model = await fakeOpenAi((call) =>
      call.who === "Grouper" ? groupsBy(call, String) : [finding],
    );
    const space = workspace({
      ...featureFiles(),
      "low/comments-SecurityReviewer.json": [
        add("kept for 7 days", finding.comment, { severity: "LOW" }),
      ],
      "comments-SecurityReviewer.json": [finding],
    });
    await space.run(["merge", SPEC, "low/comments-SecurityReviewer.json"]);
    await space.run(["resolve", SPEC, space.threads(SPEC)[0].id, "--wontfix", "Minor"]);
    for (const args of [
      [FEATURE, "--reviewers", "security", ...model.flags],
      ["merge", FEATURE, "comments-SecurityReviewer.json"],
      ["merge", path, "comments-SecurityReviewer.json", "--screen"],
    ])
      expect((await space.run([...args, "--dry-run"])).code, args.join(" ")).toBe(1);
  },
);

test.each([
  ["its twin in another file stands", [], 1],
  ["it stands if the verifier also says to keep it", [{ number: 1, verdict: "keep" }], 2],
])("when --verify refutes a finding, %s", async (_name, more, total) => {
  const twins = [SPEC, MODEL].map((path) => add("7 days", "Nothing says why.", { path }));
  const refutal = { number: 1, verdict: "refuted", evidence: "A customer can export invoices." };
  const model = await fakeOpenAi(({ who }) =>
    who === "Verifier" ? JSON.stringify({ verdicts: [refutal, ...more] }) : twins,
  );
  const files = {
    [SPEC]: featureFiles()[SPEC],
    [MODEL]: "# Data\n\nRows.\n\n## Life\n\nThey last 7 days.\n",
  };
  const { report } = await workspace(files).json([
    FEATURE,
    "--verify",
    "--reviewers",
    "security",
    ...model.flags,
  ]);
  expect(report.open.total).toBe(total);
});

test.each([
  [{ ...LEAK, anchor: null }, 3],
  [{ ...LEAK, action: "reopen" }, 3],
  [{ action: "remove", anchor: "gone" }, 0],
])("merge of a good entry beside %j exits %i", async (entry, code) => {
  const space = workspace({
    "doc.md": DOC,
    "comments-A.json": { tool: "ours", comments: [NIT, entry] },
  });
  expect([
    (await space.run(["merge", "doc.md", "comments-A.json"])).code,
    space.threads().length,
  ]).toEqual([code, 1]);
});
