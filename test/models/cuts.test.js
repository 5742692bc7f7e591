import * as cl100k from "gpt-tokenizer/encoding/cl100k_base";
import { describe, expect, test } from "vitest";
import { projectOn } from "../support/counting-server.js";
import { refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { marksIn, PARAGRAPHS, planWithCode, READ_ALL, specIn } from "../support/specs.js";
import { workspace } from "../support/workspace.js";

const SCRIPTS = Object.keys(PARAGRAPHS);
const CODE = { code: true, reviewers: ["codebase"] };
const OLLAMA = { fingerprint: "fp_ollama" };

/** A model that finds a defect at each of these marks, and sees nothing in a prompt that was cut. */
const finds =
  (...marks) =>
  ({ fits, document }) => ({
    comments: marks
      .filter((mark) => fits && document.includes(mark))
      .map((mark) => add(mark, `${mark} names no owner.`)),
  });
const looksFirst = (answer) => (call) => (call.turn === 0 ? READ_ALL : answer(call));
const found = ({ files }) =>
  marksIn(files[0].threads.map(({ comment }) => comment).join()).join(" ");

describe("an honest count never fails", () => {
  test.each(SCRIPTS)("on a spec in %s, of any length", async (script) => {
    for (const paragraphs of [3, 20, 150]) {
      const doc = specIn(script, paragraphs);
      const { server, run } = await projectOn({ answer: finds("Rule-2.") }, { "doc.md": doc });
      const report = await run();
      expect([report.failures, found(report)]).toEqual([[], "Rule-2."]);
      const asked = server.calls.filter(({ isProbe }) => !isProbe);
      expect(asked.map(({ document }) => document.trim())).toEqual([doc.trim()]);
    }
  });

  test("on English that counts within 4 of 4,096", async () => {
    const { server, space, run } = await projectOn({}, { "doc.md": specIn("Latin", 25) });
    // The tag around the document changes with it, so the count may take a few tries to land.
    for (let words = 0, missing = 5; Math.abs(missing) > 4; words += missing) {
      const longer = specIn("Latin", 25).replace(" twice", ` twice${" again".repeat(words)}`);
      space.write("doc.md", longer);
      expect((await run({ cache: false })).failures).toEqual([]);
      missing = 4096 - server.calls[0].tokens;
    }
    expect(server.calls.map(({ isProbe }) => isProbe)).toEqual([false, true]);
  });

  test("through look-ups and a repair", async () => {
    const answer = ({ turn }) => [READ_ALL, { comments: [add("invented words")] }][turn];
    const mended = (call) => answer(call) ?? { comments: [add("Rule-1.")] };
    const { server, run } = await projectOn({ answer: mended }, planWithCode(5, 300));
    expect((await run(CODE)).failures).toEqual([]);
    expect(server.calls.flatMap(({ isProbe, turn }) => (isProbe ? [] : turn))).toEqual([0, 1, 2]);
  });

  test("where the server leaves out what it had cached", async () => {
    const usage = ({ tokens, turn, isProbe }) => ({
      prompt_tokens: turn && !isProbe ? tokens - server.calls[0].tokens : tokens,
    });
    const given = { usage, answer: looksFirst(finds("Rule-1.")) };
    const { server, run } = await projectOn(given, planWithCode(5, 5));
    expect(found(await run(CODE))).toBe("Rule-1.");
    expect(server.calls.at(-1)).toMatchObject({ turn: 1, isProbe: true });
  });

  test("where the server refuses to stop a reply short", async () => {
    const answer = ({ isProbe }) =>
      isProbe ? refusal(400, { message: "Failed to generate JSON." }) : undefined;
    const { run } = await projectOn({ ...OLLAMA, answer }, { "doc.md": specIn("Latin", 3) });
    expect((await run()).failures).toEqual([]);
  });

  test("and costs no extra call when it is not odd", async () => {
    const usage = ({ tokens }) => ({ prompt_tokens: tokens - (tokens % 100) + 33 });
    const { run } = await projectOn({ usage }, { "doc.md": specIn("Cyrillic", 20) });
    expect((await run({ reviewers: undefined })).usage.calls).toBe(4);
  });
});

describe.each(["window", "half"])("a prompt that is cut to the %s never passes", (cuts) => {
  const expectParts = async (server, script, paragraphs) => {
    const marks = [0, 2, 5].map((each) => `Rule-${Math.floor((each * (paragraphs - 1)) / 5)}.`);
    const doc = specIn(script, paragraphs);
    const project = await projectOn(
      { cuts, answer: finds(...marks), ...server },
      { "doc.md": doc },
    );
    const report = await project.run();
    const { calls } = project.server;
    expect([calls[0].fits, report.failures, found(report)]).toEqual([
      false,
      [],
      marks.sort().join(" "),
    ]);
    const read = calls.filter(({ fits, isProbe }) => fits && !isProbe);
    expect(marksIn(read.map(({ document }) => document).join())).toEqual(marksIn(doc));
  };

  test.each(SCRIPTS)("in %s", (script) => expectParts({ window: 4096 }, script, 60));

  test.each([
    ["just over 4,096", { window: 4096 }, "Latin", 39],
    ["in a window of 6,000", { window: 6000 }, "Latin", 74],
    ["in a window of 3,000", { window: 3000 }, "Latin", 25],
    ["far over a window that is not round", { window: 4321 }, "Latin", 100],
    ["just over such a window, on Ollama", { window: 4321, ...OLLAMA }, "Latin", 42],
    [
      "where the count is twice our estimate",
      { window: 8192, tokenizer: cl100k },
      "Devanagari",
      23,
    ],
    ["and half the window is less round", { window: 7000, tokenizer: cl100k }, "Devanagari", 23],
  ])("%s", (_name, ...rest) => expectParts(...rest));

  test("and is not cached where nothing fits", async () => {
    const given = { cuts, window: 1024, answer: finds("Rule-1.") };
    const { server, run } = await projectOn(given, { "doc.md": specIn("Latin", 3) });
    expect((await run()).failures).toEqual([expect.stringMatching(/truncated.*CONTEXT_LENGTH/)]);
    server.window = 8192;
    expect(found(await run())).toBe("Rule-1.");
  });
});

test("a cut to the size that --context-window names never passes", async () => {
  const given = { cuts: "window", window: 4321, tokenizer: cl100k, answer: finds("Rule-1.") };
  const { server, run } = await projectOn(given, { "doc.md": specIn("Devanagari", 10) });
  expect([found(await run({ contextWindow: 4321 })), server.calls[0].fits]).toEqual([
    "Rule-1.",
    false,
  ]);
});

test("a reply that runs past the window is not trusted", async () => {
  const thinking = 1000;
  const answer = (call) => finds("Rule-1.")({ ...call, fits: call.tokens + thinking <= 4096 });
  const usage = ({ isProbe }) => ({ completion_tokens: isProbe ? 16 : thinking });
  const given = { ...OLLAMA, cuts: "window", window: 4096, answer, usage };
  const { server, run } = await projectOn(given, { "doc.md": specIn("Latin", 30) });
  expect([found(await run()), server.calls[0].fits]).toEqual(["Rule-1.", true]);
});

describe("a document that is dropped in a later turn never passes", () => {
  const hindi = `// ${PARAGRAPHS.Devanagari}\n`.repeat(8);
  test.each([
    ["when the count falls", { window: 4096 }, planWithCode(25, 20)],
    ["when the count rises", { window: 7777 }, planWithCode(22, 140)],
    [
      "when it rises by less than was added",
      { window: 5555, tokenizer: cl100k },
      { ...planWithCode(20, 1), "src/a.js": hindi },
    ],
    [
      "when the look-ups count far above our estimate",
      { window: 9333, tokenizer: cl100k },
      { ...planWithCode(2, 1), "src/a.js": hindi, "src/b.js": hindi, "src/c.js": hindi },
    ],
  ])("%s", async (_name, given, files) => {
    const answer = looksFirst(finds("Rule-1."));
    const { server, run } = await projectOn({ ...given, cuts: "window", answer }, files);
    const report = await run(CODE);
    const asked = server.calls.filter(({ isProbe }) => !isProbe);
    expect([asked[0].fits, asked[1].fits]).toEqual([true, false]);
    expect([report.failures, found(report)]).toEqual([[], "Rule-1."]);
  });

  test("in a repair, whose finding is then owed", async () => {
    const answer = ({ turn }) => ({ comments: turn ? [] : [add("", "It leaks. ".repeat(300))] });
    const given = { cuts: "window", window: 4096, answer };
    const { run } = await projectOn(given, { "doc.md": specIn("Latin", 30) });
    expect((await run()).failures).toEqual([expect.stringContaining("truncated")]);
  });
});

test("a server that reports one count whatever it is sent is tested once", async () => {
  const usage = () => ({ prompt_tokens: 4096 });
  const { run } = await projectOn({ usage }, { "doc.md": specIn("Latin", 100) });
  const { failures, usage: spent } = await run({ reviewers: undefined, concurrency: 1 });
  expect([failures, spent.calls]).toEqual([[], 6]);
});

test("the counts of a command or an agent are not checked", async () => {
  const envelope = { type: "result", result: '{"comments":[]}', usage: { input_tokens: 4096 } };
  const space = workspace({
    "doc.md": specIn("Latin", 100),
    "model.cjs": `process.stdin.resume(); console.log(${JSON.stringify(JSON.stringify(envelope))});`,
  });
  const flags = ["--reviewers", "security", "--command", "node model.cjs"];
  const { report } = await space.json(["doc.md", ...flags]);
  expect([report.complete, report.usage.calls, report.usage.inputTokens]).toEqual([true, 1, 4096]);
});
