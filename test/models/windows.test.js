import * as cl100k from "gpt-tokenizer/encoding/cl100k_base";
import { describe, expect, test } from "vitest";
import { projectOn } from "../support/counting-server.js";
import { completion, refusal } from "../support/fake-openai.js";
import {
  featureIn,
  marksIn,
  PARAGRAPHS,
  planWithCode,
  READ_ALL,
  specIn,
} from "../support/specs.js";
import { until } from "../support/workspace.js";

const LONG = { "doc.md": specIn("Latin", 100) };
const ALL = { reviewers: undefined };
const QUICK = { ...ALL, quick: true };
const CODE = { code: true, reviewers: ["codebase"] };

const answered = ({ calls }) => calls.filter(({ fits, isProbe }) => fits && !isProbe);
const marksRead = (calls) => marksIn(calls.map(({ document }) => document).join());
const looksOnce = ({ turn, prompt }) =>
  turn === 0 && prompt.includes("# The repository") ? READ_ALL : undefined;

describe.each([
  ["ollama", "/api/chat"],
  ["llama.cpp", "/v1/chat/completions"],
])("the window that %s names", (kind, path) => {
  test("sizes the parts, unless --context-window is smaller", async () => {
    const { server, run } = await projectOn({ kind, window: 6000 }, LONG);
    const largest = async (contextWindow) => {
      expect((await run({ contextWindow, cache: false })).failures).toEqual([]);
      expect(marksRead(answered(server))).toEqual(marksIn(LONG["doc.md"]));
      expect(new Set(server.calls.map((call) => call.path))).toEqual(new Set([path]));
      return Math.max(...server.calls.map(({ tokens }) => tokens));
    };
    expect(await largest()).toSatisfy((tokens) => tokens > 4000 && tokens < 6000);
    expect(await largest(50_000)).toBeLessThan(6000);
    expect(await largest(3000)).toBeLessThan(3000);
  });

  test("is remembered while it is down, so that cached answers hold", async () => {
    const { server, run } = await projectOn({ kind, window: 6000 }, LONG);
    await run();
    server.close();
    expect(await run()).toMatchObject({ complete: true, usage: { calls: 0 } });
  });
});

test("Ollama is told to refuse what does not fit, and is checked where it cannot be told", async () => {
  const given = { kind: "ollama", cuts: "window", window: 4321, tokenizer: cl100k };
  const files = { "doc.md": specIn("Devanagari", 10) };
  for (const more of [{}, { lacksOwnRoute: true, fingerprint: "fp_ollama" }]) {
    const { server, run } = await projectOn({ ...given, ...more }, files);
    expect((await run()).failures).toEqual([]);
    expect([server.calls[0].fits, server.calls[1].isProbe]).toEqual([false, "fingerprint" in more]);
    expect(marksRead(answered(server))).toEqual(marksIn(files["doc.md"]));
  }
});

test("llama.cpp never cuts, so its counts are not checked", async () => {
  const given = { kind: "llama.cpp", window: 32_768, usage: () => ({ prompt_tokens: 4096 }) };
  expect((await (await projectOn(given, LONG)).run()).usage.calls).toBe(1);
});

describe.each([4096, 8192])("a window of %i gives a review in parts", (window) => {
  const given = { kind: "ollama", window, tokenizer: cl100k, answer: looksOnce };
  const thread = `> **[LOW | SecurityReviewer | OPEN]** ${"Say who may read the file. ".repeat(12)}`;
  const threaded = Object.entries(featureIn("Latin", 30)).map(([path, text]) => [
    path,
    text.replaceAll("download the file.\n", `$&\n${thread}\n`),
  ]);

  test.each([
    ["with every reviewer", LONG, ALL],
    ["with --quick", LONG, QUICK],
    ["of Russian", { "doc.md": specIn("Cyrillic", 60) }, QUICK],
    ["with look-ups", planWithCode(80, 300), CODE],
    ["with look-ups and --quick", planWithCode(80, 300), { ...QUICK, code: true }],
    ["of a feature", featureIn("Latin", 30), QUICK],
    ["of a feature with many threads", Object.fromEntries(threaded), {}],
    ["of a plan beside a long spec", { ...LONG, "doc-impl.md": specIn("Latin", 9, 100) }, {}],
  ])("%s", async (_name, files, options) => {
    const { server, run } = await projectOn(given, files);
    expect((await run(options)).failures).toEqual([]);
    const calls = answered(server).filter((call) => !looksOnce(call) && call.document);
    for (const who of new Set(calls.map((call) => call.who))) {
      const own = calls.filter((call) => call.who === who);
      expect([own.length > 1, marksRead(own)]).toEqual([
        true,
        marksIn(Object.values(files).join()),
      ]);
    }
    const code = calls.filter(({ prompt }) => prompt.includes("export const a1 "));
    expect(code.length > 0).toBe("code" in options);
    if (options.code) expect(server.calls.filter(({ fits }) => !fits)).toEqual([]);
  });
});

test.each([
  ["named", { kind: "ollama" }],
  ["unknown", {}],
])("a long edit's diff is left out of a small window that is %s", async (_name, given) => {
  const files = { "doc.md": specIn("Latin", 30) };
  const { server, space, run } = await projectOn({ ...given, window: 4096 }, files);
  await run(QUICK);
  space.edit(/seven days/g, "nine days");
  expect((await run(QUICK)).failures).toEqual([]);
  expect(marksRead(answered(server))).toEqual(marksIn(files["doc.md"]));
});

test("a document whose headings alone outgrow the window is still reviewed", async () => {
  const releases = Array.from(
    { length: 600 },
    (_, index) => `## Release 1.${index}.0 of the exporter\n\nFixes.\n`,
  );
  const { run } = await projectOn(
    { kind: "ollama", window: 4096 },
    { "doc.md": releases.join("\n") },
  );
  expect((await run()).failures).toEqual([]);
});

test("context that leaves no room is named", async () => {
  const files = { "doc.md": specIn("Latin", 1), "notes.txt": specIn("Latin", 60) };
  const { run } = await projectOn({ kind: "ollama", window: 4096 }, files);
  expect((await run({ context: ["notes.txt"] })).failures).toEqual([
    expect.stringMatching(/window of 4096 tokens has no room.*notes\.txt is the longest/),
  ]);
});

describe("look-ups that do not fit", () => {
  test("are shortened, and the document stays whole", async () => {
    const { server, run } = await projectOn(
      { window: 6000, answer: looksOnce },
      planWithCode(20, 300),
    );
    expect((await run(CODE)).failures).toEqual([]);
    expect(server.calls.filter(({ document }) => marksIn(document).length < 20)).toEqual([]);
    const { prompt } = answered(server).at(-1);
    expect(prompt).toContain("export const a1 ");
    expect(prompt).not.toContain("export const d1 ");
  });

  test.each([
    ["files", READ_ALL],
    ["a listing", { lookups: [{ list: "src/e" }], comments: [] }],
  ])("fail the reviewer if nothing of %s can be shown", async (_name, reply) => {
    const names = Array.from({ length: 300 }, (_, at) => [`src/e/${at}-a-b-c-d.js`, "let a;\n"]);
    const answer = ({ turn, prompt }) => {
      if (turn === 0) return reply;
      return /export const|a-b-c-d\.js/.test(prompt.split('"lookups"').at(-1))
        ? refusal(400, { code: "context_length_exceeded" })
        : undefined;
    };
    const { run } = await projectOn(
      { answer },
      { ...planWithCode(1, 300), ...Object.fromEntries(names) },
    );
    expect((await run(CODE)).failures).toEqual([expect.stringContaining("too long")]);
  });
});

test("a reply that stops at the end of the window is asked for again in parts", async () => {
  const answer = ({ tokens }) => {
    const usage = { prompt_tokens: tokens, completion_tokens: 8192 - tokens };
    return tokens > 5000 ? completion({ content: "{" }, { finish: "length", usage }) : undefined;
  };
  const files = { "doc.md": specIn("Latin", 60) };
  const { server, run } = await projectOn({ kind: "llama.cpp", window: 8192, answer }, files);
  expect([(await run()).failures, server.calls.length]).toEqual([[], 3]);
});

test.each(["/props", "/v1/chat/completions"])(
  "a model that is loading is waited for at %s",
  async (at) => {
    const isLoading = (path) =>
      path === at && server.paths.filter((each) => each === at).length <= (at === "/props" ? 1 : 3);
    const { server, run } = await projectOn({ kind: "llama.cpp", window: 6000, isLoading }, LONG);
    expect((await run({ concurrency: 1 })).failures).toEqual([]);
    expect(server.calls.filter(({ fits }) => !fits)).toEqual([]);
  },
);

describe("a window that slots share", () => {
  const full = refusal(500, { message: "Context size has been exceeded.", type: "server_error" });

  test("is used by one call at a time, and nothing is split", async () => {
    let held = 0;
    const answer = async ({ tokens }) => {
      held += tokens;
      await until(() => server.calls.length >= 4);
      const isFull = held > 8192;
      held -= tokens;
      return isFull ? full : undefined;
    };
    const files = { "doc.md": specIn("Latin", 45) };
    const { server, run } = await projectOn({ kind: "llama.cpp", window: 8192, answer }, files);
    expect((await run(ALL)).failures).toEqual([]);
    expect(server.calls.length).toBeGreaterThan(4);
    expect(server.calls.filter(({ document }) => marksIn(document).length < 45)).toEqual([]);
  });

  test("is too small if one call alone fills it", async () => {
    const answer = ({ tokens }) => (tokens > 7000 ? full : undefined);
    const { server, run } = await projectOn({ answer }, LONG);
    expect((await run()).failures).toEqual([]);
    expect(answered(server).map(({ tokens }) => tokens > 7000)).toEqual([true, true, false, false]);
  });
});

test("a request too large for the minute's quota is split, not sent again", async () => {
  const message = "Request too large for fake on tokens per min (TPM): Limit 7000, Requested 9000.";
  const tooLarge = refusal(
    429,
    { message, code: "rate_limit_exceeded" },
    { "retry-after-ms": "1" },
  );
  const answer = ({ tokens }) => (tokens > 7000 ? tooLarge : undefined);
  const { server, run } = await projectOn({ answer }, LONG);
  expect((await run()).failures).toEqual([]);
  expect(answered(server).map(({ tokens }) => tokens > 7000)).toEqual([true, false, false]);
});

test.each(Object.keys(PARAGRAPHS))("--max-tokens admits what fits, in %s", async (script) => {
  const given = { kind: "llama.cpp", window: 100_000 };
  const { server, run } = await projectOn(given, { "doc.md": specIn(script, 60) });
  const { inputTokens } = (await run({ cache: false })).usage;
  const within = (share) => run({ cache: false, maxTokens: Math.round(inputTokens * share) });
  expect((await within(1.3)).failures).toEqual([]);
  expect([(await within(0.7)).failures, server.calls]).toEqual([
    [expect.stringContaining("--max-tokens")],
    [],
  ]);
});
