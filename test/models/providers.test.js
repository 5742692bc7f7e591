import { expect, onTestFinished, test, vi } from "vitest";
import { review } from "../../src/index.js";
import { buildHeaders } from "../../src/models/openai-request.js";
import { toServerError } from "../../src/models/openai-response.js";
import { fakeOpenAi, never, refusal } from "../support/fake-openai.js";
import { workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens are stored in Redis, by `src/store.ts`.\n";

async function setUp(answer) {
  const model = await fakeOpenAi(answer);
  const space = workspace({ "doc.md": DOC, "src/store.ts": "export const store = 1;\n" });
  space.git("init");
  space.git("add", ".");
  const run = (...flags) => space.json(["doc.md", ...model.flags, ...flags]);
  return { model, space, run };
}

test("a time-out names --concurrency 1, unless that is already set", async () => {
  const { run } = await setUp(never);
  const message = async (...flags) =>
    (await run("--reviewers", "security", "--timeout", "1", ...flags)).file.failures[0].message;
  expect(await message()).toMatch(/timed out.*--concurrency 1/);
  expect(await message("--concurrency", "1")).toMatch(/timed out.*quicker model\.$/);
});

const retryInfo = (retryDelay) => ({
  details: [{ "@type": "type.googleapis.com/google.rpc.RetryInfo", retryDelay }],
});

test.each([
  [retryInfo("37s"), 37_000],
  [{ message: "Quota exceeded. Please retry in 2.5s." }, 2500],
  [{ message: "Please try again in 20ms." }, 20],
  [{ message: "Slow down" }, undefined],
])("a delay is read from the body (%#)", (error, delay) => {
  expect(toServerError(429, [{ error }]).retryAfterMs).toBe(delay);
});

test.each([
  ["0.01s", 7],
  ["3600s", 1],
])("a rate limit whose body names %s gets %i tries", async (delay, tries) => {
  const { model, run } = await setUp(() => ({ status: 429, body: [{ error: retryInfo(delay) }] }));
  expect([(await run("--reviewers", "security")).code, model.calls.length]).toEqual([3, tries]);
});

test("a rate limit that names no delay is waited out", { timeout: 60_000 }, async () => {
  let calls = 0;
  const { run } = await setUp(() => (calls++ < 3 ? refusal(429, { message: "Slow down" }) : []));
  expect([(await run("--reviewers", "security")).code, calls]).toEqual([0, 4]);
});

test("a server that rejects max_tokens gets max_completion_tokens from then on", async () => {
  const message = "Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens' instead.";
  const { model, run } = await setUp(({ body }) =>
    body.max_tokens ? refusal(400, { message, param: "max_tokens" }) : [],
  );
  const { code } = await run("--max-tokens", "8000", "--concurrency", "1");
  const [first, ...rest] = model.calls.map(({ body }) =>
    Object.keys(body).find((key) => key.startsWith("max_")),
  );
  expect([code, first, ...new Set(rest)]).toEqual([0, "max_tokens", "max_completion_tokens"]);
  expect(rest.length).toBe(4);
});

test("a 403 for flagged input fails one reviewer, and any other stops the run", async () => {
  let error = { message: "Refused", metadata: { reasons: ["x"], flagged_input: "Tokens" } };
  const { model, run } = await setUp(() => (model.calls.length === 1 ? refusal(403, error) : []));
  const { file } = await run("--concurrency", "1", "--no-cache");
  expect([model.calls.length, file.failures.map(({ message }) => message)]).toEqual([
    4,
    [expect.stringContaining("flagged this input")],
  ]);
  error = { message: "Forbidden" };
  model.calls.length = 0;
  const { stderr } = await run("--concurrency", "1", "--no-cache");
  expect([model.calls.length, stderr]).toEqual([1, expect.stringContaining("OPENAI_API_KEY")]);
});

test("the library sends nothing from an environment that it was not given", async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ["ORG_ID", "PROJECT_ID", "API_KEY"]) vi.stubEnv(`OPENAI_${name}`, "private");
  vi.stubEnv("OPENAI_CUSTOM_HEADERS", "X-Team: private");
  const { model, space } = await setUp();
  const options = { cwd: space.dir, baseUrl: model.url, model: "m", cache: false };
  await review("doc.md", { ...options, env: {} });
  expect(model.calls.length).toBe(4);
  expect(JSON.stringify(model.calls.map(({ headers }) => headers))).not.toContain("private");
  await review("doc.md", { ...options, env: { OPENAI_CUSTOM_HEADERS: "X-Team: given" } });
  expect(model.calls.at(-1).headers["x-team"]).toBe("given");
});

test("account ids go to OpenAI alone", () => {
  const env = { OPENAI_ORG_ID: "org-1", OPENAI_PROJECT_ID: "proj-1" };
  expect(Object.fromEntries(buildHeaders("k", true, env))).toMatchObject({
    "openai-organization": "org-1",
    "openai-project": "proj-1",
  });
  expect(String(buildHeaders("k", false, env))).not.toMatch(/org-1|proj-1/);
});
