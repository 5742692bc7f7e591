import { describe, expect, onTestFinished, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { browserPath, launchBrowser, openPage } from "../support/browser.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, SPEC } from "../support/feature.js";
import { add } from "../support/promises.js";
import { until, workspace } from "../support/workspace.js";

const DOC =
  "# Sessions\n\nTokens live for ever.\n\nKeys are kept in plain text.\n\nLogs go to one disk.\n\nAdmins share an account.\n";
const fixing = (find, replace) => ({ action: "fix", reply: "Done.", edits: [{ find, replace }] });
const LIFETIME = {
  finding: add("for ever", "Set a lifetime."),
  ...fixing("for ever", "for a day"),
};
const HASH = { finding: add("plain text", "Hash the keys."), ...fixing("plain text", "a hash") };
const DISK = { finding: add("one disk", "It fills up."), action: "decline", reply: "It rotates." };
const ADMINS = {
  finding: add("share an account", "Nobody is accountable."),
  action: "ask",
  reply: "Who signs in?",
  options: ["Each admin", "One robot"],
};
const suggesting = ({ finding, edits }) => ({ finding: { ...finding, edits } });

/** Each case is a finding, raised while its words are there, and the author's answer to it. */
async function open(cases, { files = { "doc.md": DOC }, path = "doc.md", input, broken } = {}) {
  const model = await fakeOpenAi(({ who, document, threads }) => {
    if (who === broken) return "prose";
    if (who === "Author")
      return threads.map(({ id, comment }) => ({
        ...cases.find(({ finding }) => finding.comment === comment),
        id,
      }));
    if (who !== "SecurityReviewer") return [];
    if (threads.length === 0)
      return cases.map(({ finding }) => finding).filter(({ anchor }) => document.includes(anchor));
    return threads
      .filter(({ status }) => status === "RESOLVED")
      .map(({ id }) => ({ action: "remove", anchor: id }));
  });
  const space = workspace(files);
  const opened = await openPage(space, [path, ...model.flags], { input });
  const finish = async (action) => {
    expect((await opened.act(action)).error).toBeUndefined();
    return until(async () => {
      const { work } = await opened.view();
      return !work.isRunning && work;
    });
  };
  const approve = async () =>
    opened.act({ type: "approve", revision: (await opened.view()).revision });
  const threads = () =>
    space.threads().map(({ comment, status, replies }) => [comment, status, replies.at(-1)?.text]);
  return { ...opened, model, space, finish, approve, threads };
}

const idOf = (proposal, { finding }) =>
  proposal.find(({ threads }) => threads.some(({ comment }) => comment === finding.comment)).id;

test.each([
  ["an answer", HASH],
  ["a suggestion", suggesting(HASH)],
])("%s that is left stays open, and the rest is applied and checked", async (_name, hash) => {
  const { space, finish, threads } = await open([suggesting(LIFETIME), hash, DISK, ADMINS]);
  const { proposal, outcome } = await finish({ type: "fix" });
  expect(outcome).toContain("4 threads: 2 to fix, 1 declined, 1 for you to decide.");
  expect(proposal.map(({ action, diffs }) => [action, diffs[0]?.hunks.match(/^\+.*/gm)])).toEqual([
    ["fix", ["+Tokens live for a day."]],
    ["fix", ["+Keys are kept in a hash."]],
    ["decline", undefined],
    ["ask", undefined],
  ]);
  expect([stripThreads(space.read()), threads().map(([, , reply]) => reply)]).toEqual([
    DOC,
    Array(4).fill(undefined),
  ]);
  await finish({ type: "apply-fix", left: [idOf(proposal, hash)] });
  expect(stripThreads(space.read())).toBe(DOC.replace("for ever", "for a day"));
  expect(threads()).toEqual([
    ["Hash the keys.", "OPEN", undefined],
    ["It fills up.", "OPEN", "Declined: It rotates."],
    ["Nobody is accountable.", "OPEN", "Question: Who signs in?"],
  ]);
});

test("two threads that one edit settles are one choice", async () => {
  const twin = { ...LIFETIME, finding: add("# Sessions", "A thief is never locked out.") };
  const { space, finish } = await open([LIFETIME, twin]);
  const { proposal } = await finish({ type: "fix" });
  expect(proposal.map(({ threads }) => threads.length)).toEqual([2]);
  await finish({ type: "apply-fix" });
  expect(space.read()).toBe(DOC.replace("for ever", "for a day"));
});

test.each([
  ["an answer", LIFETIME],
  ["a suggestion", suggesting(LIFETIME)],
])(
  "an edit on disk is kept, and %s to the words that it changed is refused",
  async (_name, own) => {
    const { space, act, finish } = await open([own, HASH]);
    const { proposal } = await finish({ type: "fix" });
    space.edit("live for ever", "live for an hour");
    const saved = space.read();
    expect((await act({ type: "apply-fix" })).error).toMatch(
      /^doc\.md: the answer to "Set a lifetime\." no longer fits/,
    );
    expect(space.read()).toBe(saved);
    await finish({ type: "apply-fix", left: [idOf(proposal, own)] });
    expect(stripThreads(space.read())).toBe(
      DOC.replace("for ever", "for an hour").replace("plain text", "a hash"),
    );
  },
);

test("nothing is applied for an unknown id, with all left, or to a thread that was answered since", async () => {
  const { space, act, finish } = await open([LIFETIME]);
  const { proposal } = await finish({ type: "fix" });
  const refusal = async (left) => (await act({ type: "apply-fix", left })).error;
  expect(await refusal(["earlier"])).toContain("not the answers that are waiting");
  expect(await refusal([proposal[0].id])).toContain("No answer is taken");
  await act({ type: "reply", id: space.threads()[0].id, text: "Make it an hour." });
  expect(await refusal([])).toContain("its thread has changed");
  expect(stripThreads(space.read())).toBe(DOC);
});

test("an answer that cannot be made is listed with the reason, and the others are applied", async () => {
  const { finish, threads } = await open([{ ...LIFETIME, ...fixing("zq absent", "x") }, HASH]);
  expect((await finish({ type: "fix" })).proposal[0]).toMatchObject({
    action: "none",
    threads: [{ reply: expect.stringContaining("is not in the body") }],
  });
  await finish({ type: "apply-fix" });
  expect(threads()).toEqual([["Set a lifetime.", "OPEN", undefined]]);
});

test("an answer that edits a suggestion's words is refused if that suggestion is left", async () => {
  const later = {
    finding: add("Tokens live", "Say from when."),
    ...fixing("a day", "a day after login"),
  };
  const { space, act, finish } = await open([suggesting(LIFETIME), later]);
  const { proposal } = await finish({ type: "fix" });
  const { error } = await act({ type: "apply-fix", left: [idOf(proposal, LIFETIME)] });
  expect([error, stripThreads(space.read())]).toEqual([
    expect.stringContaining('"Say from when." no longer fits'),
    DOC,
  ]);
  await finish({ type: "apply-fix" });
  expect(space.read()).toBe(DOC.replace("for ever", "for a day after login"));
});

test("what Fix's review found outlasts Discard", async () => {
  const { act, finish, approve } = await open([LIFETIME]);
  await finish({ type: "fix" });
  await act({ type: "dismiss-work" });
  expect((await approve()).error).toContain("1 thread still open");
});

test.each([
  ["Author", true],
  ["CompletenessReviewer", false],
])("when %s fails, so does Fix", async (broken, isAuthorAsked) => {
  const { model, finish, view } = await open([LIFETIME], { broken });
  const { hasFailed, proposal } = await finish({ type: "fix" });
  expect([hasFailed, proposal, model.calls.some(({ who }) => who === "Author")]).toEqual([
    true,
    undefined,
    isAuthorAsked,
  ]);
  expect((await view()).failure).toMatch(new RegExp(broken, "i"));
});

test("in a folder, an answer shows each file that it edits or adds, and a left one adds none", async () => {
  const adding = (name) => ({ path: `${FEATURE}/${name}`, find: "", replace: "# Notes\n\nSome." });
  const retention = {
    ...LIFETIME,
    finding: add("kept for 7 days", "Links last for a month."),
    edits: [
      { find: "kept for 7 days", replace: "kept for 30 days" },
      { path: "data-model.md", find: "7 days", replace: "30 days" },
      adding("research.md"),
    ],
  };
  const other = {
    ...LIFETIME,
    finding: add("## Retention", "Nobody says how to try it."),
    edits: [adding("quickstart.md")],
  };
  const files = featureFiles();
  const { space, finish } = await open([retention, other], { files, path: FEATURE });
  const { proposal } = await finish({ type: "fix" });
  const { diffs } = proposal.find(({ id }) => id === idOf(proposal, retention));
  expect(diffs.map(({ file, isNew }) => [file, isNew]).sort()).toEqual([
    ["data-model.md", false],
    ["research.md", true],
    ["spec.md", false],
  ]);
  expect(space.has(`${FEATURE}/research.md`)).toBe(false);
  await finish({ type: "apply-fix", left: [idOf(proposal, other)] });
  for (const path of [SPEC, MODEL])
    expect(stripThreads(space.read(path))).toBe(files[path].replace("7 days", "30 days"));
  expect([space.read(`${FEATURE}/research.md`), space.has(`${FEATURE}/quickstart.md`)]).toEqual([
    "# Notes\n\nSome.\n",
    false,
  ]);
});

test("a piped plan is fixed, and stdout holds the text that was approved", async () => {
  const { finish, approve, done } = await open([LIFETIME], { files: {}, path: "-", input: DOC });
  await finish({ type: "fix" });
  await finish({ type: "apply-fix" });
  await approve();
  expect(await done).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(DOC.replace("for ever", "for a day")),
  });
});

describe.skipIf(!browserPath)("in Chromium", () => {
  test("each answer is shown as text beside its thread, and can be left", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const hash = { ...HASH, ...fixing("plain text", `a hash ${markup}`), reply: markup };
    const { space, url } = await open([LIFETIME, hash, DISK, ADMINS]);
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1300, height: 900 } });
    await page.goto(url);
    await page.getByRole("button", { name: "Fix", exact: true }).click();
    await page.getByLabel("Take the answer to: Hash the keys.").uncheck();
    expect(await page.locator(".proposal > li").allTextContents()).toEqual([
      expect.stringMatching(/doc\.md Set a lifetime\.Fixed: Done\..*\+Tokens live for a day\./),
      expect.stringContaining(`+Keys are kept in a hash ${markup}.`),
      expect.stringContaining("Declined: It rotates."),
      expect.stringContaining("Question: Who signs in?Each adminOne robot"),
    ]);
    expect(await page.locator(".proposal img").count()).toBe(0);
    await page.getByRole("button", { name: "Apply 3 of 4" }).click();
    await page.getByText("1 removed").waitFor();
    expect(stripThreads(space.read())).toBe(DOC.replace("for ever", "for a day"));
  });
});
