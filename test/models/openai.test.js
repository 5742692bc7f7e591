import { LLMock } from "@copilotkit/aimock";
import Ajv from "ajv/dist/2020.js";
import { describe, expect, onTestFinished, test } from "vitest";
import { buildRequest, FORMATS } from "../../src/models/openai-request.js";
import { commentsReply } from "../../src/prompting/reply-schema.js";
import { dataFolder, readData } from "../support/data.js";
import { completion, fakeOpenAi, never, refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const DOC = '# Sessions\n\nTokens are stored in Redis.\n\n```json\n{"comments": []}\n```\n';
const FINDING = JSON.stringify({ comments: [add("Tokens are stored")] });

async function reviewWith(answer, flags = [], options = {}) {
  const model = await fakeOpenAi(answer);
  const space = workspace({ "doc.md": DOC });
  return {
    model,
    space,
    ...(await space.json(["doc.md", "--reviewers", "security", ...model.flags, ...flags], options)),
  };
}

describe("replies that hold an answer", () => {
  test.each([
    ["fenced", `\`\`\`json\n${FINDING}\n\`\`\``],
    ["after reasoning", `<think>Maybe {"comments": []}</think>${FINDING}`],
    ["after only a closing tag", `hmm [] </think>\n${FINDING}`],
    ["a bare array", JSON.stringify([add("Tokens are stored")])],
    ["in reasoning_content", completion({ content: "", reasoning_content: FINDING })],
  ])("%s", async (_name, reply) => {
    const { code, file, report } = await reviewWith(() => reply);
    expect([code, file.threads.length, report.usage]).toEqual([
      1,
      1,
      { calls: 1, inputTokens: 100, cachedTokens: 0, outputTokens: 10 },
    ]);
  });
});

describe("replies that are a failed reviewer, never 'no findings'", () => {
  test.each([
    ["prose", () => "Looks good to me! []", /not valid JSON/, 2],
    ["nothing", () => "", /empty/, 2],
    ["an echo of the prompt", ({ prompt }) => prompt, /repeats the prompt/, 2],
    ["an echo of the document", ({ document }) => document, /repeats the prompt/, 2],
    ["only bad entries", () => [{ action: "praise" }], /"action" must be/, 2],
    ["JSON that stops short", () => FINDING.slice(0, -2), /not valid JSON/, 2],
    ["a refusal", () => completion({ content: null, refusal: "No." }), /refused/, 1],
    ["a truncation", () => completion({ content: "[]" }, { finish: "length" }), /cut off/, 1],
    ["a filter", () => completion({ content: "[]" }, { finish: "content_filter" }), /filter/, 1],
    ["a web page", () => ({ body: "<html>Sign in</html>" }), /base URL/, 1],
    [
      "an error inside a 200",
      () => refusal(200, { code: 502, message: "upstream down" }),
      /upstream down/,
      3,
    ],
    [
      "a server that stays down",
      () => refusal(503, { message: "timed out upstream" }),
      /HTTP 503/,
      3,
    ],
    [
      "an error in an array",
      () => ({ status: 400, body: [{ error: { message: "Unknown field" } }] }),
      /Unknown field/,
      1,
    ],
    ["a reply of megabytes", () => "x".repeat(2_100_000), /over 2 MB/, 1],
    [
      "a wait of an hour",
      () => refusal(429, { code: "rate_limit_exceeded" }, { "retry-after": "3600" }),
      /--concurrency/,
      1,
    ],
  ])("%s", async (_name, answer, message, calls) => {
    const { code, file, report, model, space } = await reviewWith(answer, ["--fail-on", "never"]);
    expect(file.failures).toEqual([
      { reviewer: "SecurityReviewer", message: expect.stringMatching(message) },
    ]);
    expect([code, report.complete, report.passed, model.calls.length, space.read()]).toEqual([
      3,
      false,
      false,
      calls,
      DOC,
    ]);
  });

  test("a body that stalls meets the deadline", async () => {
    const stall = ({ response }) => response.writeHead(200).write("{") && never();
    expect((await reviewWith(stall, ["--timeout", "1"])).file.failures[0].message).toMatch(
      /timed out after 1 s/,
    );
  });
});

test("the format steps down until the server takes it", async () => {
  const { code, model } = await reviewWith(({ body }) =>
    body.response_format ? refusal(400, { message: "response_format is unavailable" }) : FINDING,
  );
  expect([code, model.calls.map(({ body }) => body.response_format?.type)]).toEqual([
    1,
    ["json_schema", "json_object", undefined],
  ]);
});

test("a rate limit is retried", async () => {
  let calls = 0;
  const limited = refusal(429, { code: "rate_limit_exceeded" }, { "retry-after": "0.1" });
  expect((await reviewWith(() => (calls++ === 0 ? limited : FINDING))).code).toBe(1);
});

test("a wrong quote goes back once, in the same conversation, and the good entries stay", async () => {
  const { file, model } = await reviewWith(({ turn }) =>
    turn === 0
      ? [add("Sessions", "Good."), add("invented words", "Stored tokens leak.")]
      : [add("in Redis", "Stored tokens can leak.")],
  );
  expect(model.calls[1].body.messages.map(({ role }) => role)).toEqual([
    "system",
    "user",
    "assistant",
    "user",
  ]);
  expect(model.calls[1].body.messages[3].content).toContain(
    '"invented words" is not in the document',
  );
  expect(file.threads.map(({ comment }) => comment)).toEqual(["Good.", "Stored tokens can leak."]);
});

test.each([
  [refusal(401, { message: "Incorrect key: key-7f3a9c1d" }), /OPENAI_API_KEY/],
  [refusal(429, { type: "insufficient_quota", message: "key-7f3a9c1d" }), /billing/],
  [refusal(402, { message: "Pay" }), /billing/],
  [refusal(404, { code: "model_not_found" }), /--model/],
])(
  "a final error stops the run at once, and the key stays out of it (%#)",
  async (reply, remedy) => {
    const model = await fakeOpenAi(() => reply);
    const space = workspace({ "a.md": DOC, "b.md": DOC });
    const { code, stdout, stderr } = await space.json([".", "--concurrency", "1", ...model.flags], {
      env: { OPENAI_API_KEY: "key-7f3a9c1d" },
    });
    expect([code, model.calls.length, model.calls[0].headers.authorization]).toEqual([
      3,
      1,
      "Bearer key-7f3a9c1d",
    ]);
    expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(remedy)]);
    expect(stdout + stderr).not.toContain("7f3a9c1d");
  },
);

test("a model that cannot be reached is an error, not offline", async () => {
  const model = await fakeOpenAi();
  model.close();
  const space = workspace({ "doc.md": DOC });
  expect(await space.run(["doc.md", ...model.flags])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining("cannot reach"),
  });
  expect(await space.run(["doc.md", "--model", "m"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no key"),
  });
  expect(await space.run(["doc.md", "--base-url", model.url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--model"),
  });
});

test("it works against an independent mock", async () => {
  const mock = new LLMock({ port: 0, host: "127.0.0.1" });
  mock.onMessage("You are SecurityReviewer", { content: FINDING });
  mock.onMessage("You are", { content: '{"comments": []}' });
  await mock.start();
  onTestFinished(() => mock.stop());
  const { report, file } = await workspace({ "doc.md": DOC }).json(["doc.md", "--model", "m"], {
    env: { OPENAI_BASE_URL: `${mock.url}/v1` },
  });
  expect([report.complete, file.threads.length]).toEqual([true, 1]);
});

const MESSAGES = [{ role: "user", content: "shared own", sharedLength: 7 }];

test("cache fields go to OpenAI alone", () => {
  const sent = (isOpenAi, model) =>
    JSON.stringify(
      buildRequest(
        { messages: MESSAGES, reply: commentsReply(["A", "B"]) },
        { model, isOpenAi },
        "none",
      ),
    );
  expect(sent(true, "gpt-6.2-sol")).toContain('"text":"shared ","prompt_cache_breakpoint"');
  expect(sent(false, "gpt-6.2-sol") + sent(true, "gpt-4o")).not.toMatch(/cache|temperature/);
});

test.skipIf(!dataFolder)("requests are valid by OpenAI's published schema", async () => {
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(
    JSON.parse(readData("formats/openai-chat.schema.json")),
    "api",
  );
  const validate = ajv.getSchema("api#/components/schemas/CreateChatCompletionRequest");
  const { model } = await reviewWith(({ turn }) => (turn === 0 ? "prose" : []));
  const built = FORMATS.map((format) =>
    buildRequest(
      { messages: MESSAGES, reply: commentsReply(["A", "B"]), maxOutputTokens: 9 },
      { model: "gpt-6.2-sol", isOpenAi: true },
      format,
    ),
  );
  expect([...model.calls.map(({ body }) => body), ...built].map((body) => validate(body))).toEqual(
    Array(5).fill(true),
  );
  expect(validate({ model: "m", messages: [{ role: "nobody" }] })).toBe(false);
});
