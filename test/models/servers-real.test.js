// The real Ollama and llama.cpp, each with an empty home and no network. Their model is not trained:
// its weights are set so that it reports nothing, or first asks to read four files.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { dataFolder } from "../support/data.js";
import { serve } from "../support/http.js";
import { featureIn, marksIn, PARAGRAPHS, planWithCode, specIn } from "../support/specs.js";
import { launch, PROJECT, until, workspace } from "../support/workspace.js";

const installed = process.env.SPEC_REVIEW_SERVERS;
const program = (path) => resolve(installed, path);
const SECURITY = ["--reviewers", "security"];
const CODEBASE = ["--reviewers", "codebase", "--code"];
/** The model that asks for files answers once the prompt ends in "~". */
const TEMPLATE = `{{ range .Messages }}<|im_start|>{{ .Role }}
{{ .Content }}<|im_end|>
{{ end }}<|im_start|>assistant
{{ range .Messages }}{{ if eq .Role "assistant" }} ~{{ end }}{{ end }}`;

let models;

/** Resolves once the server listens, to a function that sends it a request and one that reads its log. */
async function start(command, port, env = {}) {
  const { base } = workspace();
  const [socket, log, home] = ["socket", "log", "home"].map((name) => join(base, name));
  mkdirSync(home);
  const job = JSON.stringify({ command, port, socket, log });
  const runner = [process.execPath, join(PROJECT, "test/support/real-server.js"), job];
  const shell = ["sh", "-c", 'ip link set lo up && exec "$@"', "-"];
  launch("unshare", ["-n", "-p", "--kill-child", ...shell, ...runner], {
    cwd: base,
    env: { PATH: process.env.PATH, HOME: home, ...env },
  });
  const send = (method, path, body) =>
    new Promise((settle, reject) => {
      request({ socketPath: socket, agent: false, method, path }, (response) =>
        text(response).then((body) => settle({ status: response.statusCode, body }), reject),
      )
        .on("error", reject)
        .end(body);
    });
  await until(() => send("GET", "/").catch(() => {}), "the server");
  return { send, log: () => readFileSync(log, "utf8") };
}

async function ollama(window) {
  const server = await start([program("ollama/bin/ollama"), "serve"], 11434, {
    OLLAMA_NO_CLOUD: "1",
    OLLAMA_DEBUG: "1",
    OLLAMA_CONTEXT_LENGTH: String(window),
  });
  for (const model of ["answer", "look"]) {
    const weights = readFileSync(join(models, `${model}.gguf`));
    const blob = `sha256:${createHash("sha256").update(weights).digest("hex")}`;
    await server.send("POST", `/api/blobs/${blob}`, weights);
    const recipe = { model, files: { "model.gguf": blob }, template: TEMPLATE, stream: false };
    expect((await server.send("POST", "/api/create", JSON.stringify(recipe))).status).toBe(200);
  }
  return server;
}

function llamaCpp(window, model = join(models, "answer.gguf")) {
  const flags = ["--host", "127.0.0.1", "--port", "8080", "-t", "1", "-c", String(window)];
  return start([program("llama/bin/llama-server"), ...flags, "-m", model], 8080);
}

/** Records what passes between us and the server. The server's own log says what it cut. */
async function recorder(server, prefix = "/") {
  const calls = [];
  const statuses = [];
  const { url } = await serve(async ({ method, url: path }, sent) => {
    if (!path.startsWith(prefix)) return { status: 404, body: "Not found" };
    const before = server.log().length;
    const { status, body } = await server.send(method, path, JSON.stringify(sent));
    statuses.push(status);
    if (sent?.messages) {
      const [cut] = /truncating input.*/.exec(server.log().slice(before)) ?? [];
      const { choices = [], usage, ...own } = JSON.parse(body);
      const reply = JSON.parse((choices[0] ?? own).message?.content || "{}");
      const isProbe = Boolean(sent.max_tokens ?? sent.options?.num_predict);
      const isAnswer = status === 200 && !isProbe && !reply.lookups?.length;
      const counted = usage?.prompt_tokens ?? own.prompt_eval_count;
      calls.push({ path, sent, status, body, cut, counted, isProbe, isAnswer });
    }
    return { status, body };
  });
  return { url, calls, statuses };
}

/** Passes only if each paragraph was in a prompt that the server answered without cutting it. */
async function review({ url, calls }, files, flags = SECURITY) {
  calls.length = 0;
  const space = workspace(files);
  space.git("init");
  space.git("add", ".");
  const model = ["--model", flags.includes("--code") ? "look" : "answer"];
  const args = [".", "--base-url", `${url}/v1`, ...model, "--fail-on", "never", ...flags];
  const { code, stderr } = await space.json(args);
  expect([code, stderr]).toEqual([0, ""]);
  const answers = calls.filter(({ isAnswer, cut }) => isAnswer && !cut);
  const shown = answers.map(({ sent }) =>
    /<(document-\w+)>.*<\/\1>/s.exec(sent.messages[1].content),
  );
  expect(marksIn(shown.join())).toEqual(marksIn(Object.values(files).join()));
  return { answers, cuts: calls.flatMap(({ cut }) => cut ?? []) };
}

describe.skipIf(!installed || !dataFolder)("the real", () => {
  beforeAll(() => {
    models = mkdtempSync(join(tmpdir(), "spec-review-"));
    const agents = readdirSync(join(PROJECT, "agents")).map((name) =>
      join(PROJECT, "agents", name),
    );
    writeFileSync(join(models, "words"), `${PARAGRAPHS.Latin} const load`);
    for (const kind of ["answer", "look"])
      execFileSync(
        program("llama/bin/python"),
        [resolve(dataFolder, "servers/tiny-model.py"), `${kind}.gguf`, kind, "words", ...agents],
        { cwd: models },
      );
  });
  afterAll(() => rmSync(models, { recursive: true }));

  describe.each([
    ["Ollama", ollama, "/api/chat"],
    ["llama.cpp", llamaCpp, "/v1/chat/completions"],
  ])("%s", (_name, open, path) => {
    test("takes the schema, and reviews whole what fits", async () => {
      const proxy = await recorder(await open(8192));
      await review(proxy, { "doc.md": specIn("Latin", 30) });
      expect(
        proxy.calls.map(({ path, sent }) => [
          path,
          (sent.format ?? sent.response_format.json_schema.schema).required,
        ]),
      ).toEqual([[path, ["comments"]]]);
    });

    test.each([4096, 8192])("reviews in parts what does not fit in %i", async (window) => {
      const proxy = await recorder(await open(window));
      const paragraphs = Math.ceil(window / 70);
      for (const [files, flags] of [
        [{ "doc.md": specIn("Latin", paragraphs) }, SECURITY],
        [{ "doc.md": specIn("Latin", paragraphs) }, ["--quick"]],
        [featureIn("Latin", Math.ceil(paragraphs / 3)), SECURITY],
        // This model's tokenizer counts Russian at several times our estimate.
        [{ "doc.md": specIn("Cyrillic", 15) }, SECURITY],
      ]) {
        const { answers, cuts } = await review(proxy, files, flags);
        expect([answers.length > 1, cuts]).toEqual([true, []]);
      }
    });
  });

  describe.each([
    ["by its own route", "/", false],
    ["behind a proxy for /v1 alone", "/v1", true],
  ])("Ollama, %s, passes on no cut", (_name, prefix, isCut) => {
    test.each([
      [4096, 90],
      [6000, 940],
      [4321, 90],
    ])("when a window of %i is exceeded by about %i", async (window, excess) => {
      const proxy = await recorder(await ollama(window), prefix);
      const countOf = async (paragraphs) =>
        (await review(proxy, { "doc.md": specIn("Latin", paragraphs) })).answers[0].counted;
      const [five, ten] = [await countOf(5), await countOf(10)];
      const paragraphs = 5 + Math.ceil((window + excess - five) / ((ten - five) / 5));
      const { answers, cuts } = await review(proxy, { "doc.md": specIn("Latin", paragraphs) });
      expect([answers.length > 1, cuts.length > 0]).toEqual([true, isCut]);
    });

    test("of Russian, which it counts far above our estimate", async () => {
      const proxy = await recorder(await ollama(8192), prefix);
      const { cuts } = await review(proxy, { "doc.md": specIn("Cyrillic", 15) });
      expect(cuts.length > 0).toBe(isCut);
    });

    test.each([4096, 8192])("in a round of look-ups, in a window of %i", async (window) => {
      const proxy = await recorder(await ollama(window), prefix);
      const { answers, cuts } = await review(
        proxy,
        planWithCode(window / 512, window / 96),
        CODEBASE,
      );
      expect(cuts.some((cut) => cut.includes("messages"))).toBe(isCut);
      expect(answers.at(-1).sent.messages[3].content).toContain("export const a1 ");
    });
  });

  test("llama.cpp is asked in turn, and nothing is split, when its slots fill the window", async () => {
    const proxy = await recorder(await llamaCpp(8192));
    const files = { "doc.md": specIn("Latin", 45) };
    const { answers } = await review(proxy, files, []);
    expect(proxy.calls.map(({ body }) => body).join()).toContain("Context size has been exceeded");
    expect(answers.map(({ sent }) => marksIn(sent.messages[1].content).length)).toEqual([
      45, 45, 45, 45,
    ]);
  });

  test("llama.cpp is waited for while it loads, and then asked for its window", async () => {
    // While a file is leased, whoever opens it waits.
    const model = join(models, "leased.gguf");
    writeFileSync(model, readFileSync(join(models, "answer.gguf")));
    const script = `import fcntl, signal, sys, time
signal.signal(signal.SIGIO, signal.SIG_IGN)
file = open(sys.argv[1])
fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
print("leased", flush=True)
time.sleep(600)`;
    const lease = launch(program("llama/bin/python"), ["-c", script, model], {});
    await until(() => lease.output.stdout);
    const proxy = await recorder(await llamaCpp(4096, model));
    const reviewed = review(proxy, { "doc.md": specIn("Latin", 60) });
    await until(() => proxy.statuses.filter((status) => status === 503).length > 4);
    lease.child.kill();
    await reviewed;
    expect(proxy.calls.filter(({ status }) => [400, 503].includes(status))).toEqual([]);
  });
});
