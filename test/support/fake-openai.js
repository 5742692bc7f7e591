import { serve } from "./http.js";

export const never = () => new Promise(() => {});

export function completion(
  message,
  { finish = "stop", usage = { prompt_tokens: 100, completion_tokens: 10 } } = {},
) {
  return {
    body: {
      choices: [{ index: 0, finish_reason: finish, message: { role: "assistant", ...message } }],
      usage,
    },
  };
}

export const refusal = (status, error, headers) => ({ status, headers, body: { error } });

/**
 * A Chat Completions server. `answer(call)` returns the entries of a reply, its text, or a whole
 * HTTP response. A call says who is asked (entries make the Grouper fail; see `groupsBy`), and holds the document and threads in its prompt.
 */
export async function fakeOpenAi(answer = () => [], tls = undefined) {
  const calls = [];
  const model = { calls, answer, mostAtOnce: 0 };
  let active = 0;
  const server = await serve(async (request, body, response) => {
    if (!request.url.endsWith("/chat/completions")) return { status: 404, body: "Not found" };
    const prompt = body.messages.map(({ content }) => content).join("\n");
    const call = {
      body,
      prompt,
      response,
      headers: request.headers,
      who: /^# You are (\S+)/m.exec(prompt)?.[1],
      document: /<(document-\w+)>\n([\s\S]*)\n<\/\1>/.exec(prompt)?.[2] ?? "",
      threads: [...prompt.matchAll(/^\{"id":.*$/gm)].map(([line]) => JSON.parse(line)),
      turn: body.messages.filter(({ role }) => role === "assistant").length,
    };
    calls.push(call);
    model.mostAtOnce = Math.max(model.mostAtOnce, ++active);
    const reply = (await model.answer(call)) ?? [];
    active--;
    if (typeof reply === "string") return completion({ content: reply });
    const key = call.who === "Author" ? "answers" : "comments";
    return Array.isArray(reply) ? completion({ content: JSON.stringify({ [key]: reply }) }) : reply;
  }, tls);
  return Object.assign(model, server, {
    flags: ["--base-url", `${server.url}/v1`, "--model", "fake"],
  });
}

/** The Grouper's reply, for findings that are one defect when `defectOf` their text is equal. */
export function groupsBy({ prompt }, defectOf) {
  const groups = new Map();
  for (const [line] of prompt.matchAll(/^\{"number":.*$/gm)) {
    const { number, finding } = JSON.parse(line);
    groups.set(defectOf(finding), [...(groups.get(defectOf(finding)) ?? []), number]);
  }
  return JSON.stringify({ groups: [...groups.values()].map((numbers) => ({ numbers })) });
}
