import * as o200k from "gpt-tokenizer";
import { review } from "../../src/index.js";
import { groupsBy, refusal } from "./fake-openai.js";
import { serve } from "./http.js";
import { workspace } from "./workspace.js";

const PER_MESSAGE = 3;

/** As Ollama does: earlier messages go first, and then the start of what is left. */
function cut(messages, window, toHalf) {
  const size = (list) => list.reduce((sum, { tokens }) => sum + tokens, 0);
  const kept = [...messages];
  while (size(kept) > window && kept.length > 2) kept.splice(1, 1);
  if (size(kept) <= window) return size(kept);
  return toHalf ? Math.floor(window / 2) + 2 : window;
}

/**
 * A server that counts with a real tokenizer. What exceeds `window` is refused, or with `cuts` is cut
 * to the "window" or to "half". As `kind` "ollama" or "llama.cpp" it has that server's own paths.
 * `answer(call)` returns a reply's object or a whole HTTP response, and `usage(call)` other counts.
 */
export async function countingServer(given = {}) {
  const server = { window: Infinity, tokenizer: o200k, answer: () => {}, ...given };
  const calls = [];
  const paths = [];
  const { url, close } = await serve(async ({ url: path }, body) => {
    const { window, kind, cuts, tokenizer, fingerprint } = server;
    paths.push(path);
    if (server.isLoading?.(path))
      return refusal(503, { message: "Loading model", type: "unavailable_error" });
    const loaded = paths.includes("/api/generate") ? ["other:latest", "fake:latest"] : [];
    const models = loaded.map((name, at) => ({ name, context_length: at ? window : 99_000 }));
    const own = {
      ollama: { "/api/ps": { models }, "/api/generate": { done: true } },
      "llama.cpp": { "/props": { default_generation_settings: { n_ctx: window } } },
    }[kind]?.[path];
    if (own) return { body: own };
    const isOwnRoute = kind === "ollama" && path === "/api/chat" && !server.lacksOwnRoute;
    if (!isOwnRoute && path !== "/v1/chat/completions") return { status: 404, body: "Not found" };

    const messages = body.messages.map(({ role, content }) => {
      const text = [content]
        .flat()
        .map((part) => part.text ?? part)
        .join("");
      return { role, text, tokens: tokenizer.encode(text).length + PER_MESSAGE };
    });
    const tokens = messages.reduce((sum, each) => sum + each.tokens, 0);
    const prompt = messages.map(({ text }) => text).join("\n");
    const call = {
      path,
      body,
      prompt,
      tokens,
      fits: tokens <= window,
      isProbe: (body.max_tokens ?? body.max_completion_tokens ?? body.options?.num_predict) === 16,
      who: /^# You are (\S+)/m.exec(prompt)?.[1],
      document: /<(document-\w+)>\n([\s\S]*)\n<\/\1>/.exec(prompt)?.[2] ?? "",
      turn: messages.filter(({ role }) => role === "assistant").length,
    };
    calls.push(call);
    if (!call.fits && (isOwnRoute ? body.truncate === false : !cuts))
      return refusal(400, "the input length exceeds the context length");

    const reply = (await server.answer(call)) ?? { comments: [] };
    if (reply.body) return reply;
    const content = call.who === "Grouper" ? groupsBy(call, String) : JSON.stringify(reply);
    const message = { role: "assistant", content };
    const input = cut(messages, window, cuts === "half");
    const output = tokenizer.encode(content).length;
    if (isOwnRoute)
      return {
        body: { message, done_reason: "stop", prompt_eval_count: input, eval_count: output },
      };
    const usage = { prompt_tokens: input, completion_tokens: output, ...server.usage?.(call) };
    const choices = [{ message, finish_reason: "stop" }];
    return { body: { choices, usage, system_fingerprint: fingerprint } };
  }, given.tls);
  return Object.assign(server, { url, close, calls, paths });
}

/** A project of these files, and a way to review it against a new such server. */
export async function projectOn(given, files) {
  const server = await countingServer(given);
  const space = workspace(files);
  if (space.has("src")) {
    space.git("init");
    space.git("add", ".");
  }
  const model = { baseUrl: `${server.url}/v1`, model: "fake", reviewers: ["security"] };
  const run = async (options) => {
    server.calls.length = 0;
    const report = await review(["."], { cwd: space.dir, env: space.env, ...model, ...options });
    const failures = report.files.flatMap((file) => file.failures.map(({ message }) => message));
    return { ...report, failures };
  };
  return { server, space, run };
}
