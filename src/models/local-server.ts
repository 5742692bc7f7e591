import { setTimeout as sleep } from "node:timers/promises";
import type { Request } from "./model.js";
import type { ResponseFormat } from "./openai-request.js";
import { dig, isLoading } from "./openai-response.js";

/** Sends a request to a path beside `/v1`: a POST if it has a body. Throws as a completion would. */
export type Ask = (path: string, signal: AbortSignal, body?: object) => Promise<unknown>;

export interface LocalServer {
  kind: "Ollama" | "llama.cpp";
  window: number | undefined;
}

/** How long to wait when asking a server what it is. Ollama and llama.cpp answer at once. */
const PATIENCE_MS = 3000;
export const LOADING_WAIT_MS = 1000;

const positive = (value: unknown): number | undefined =>
  Number(value) > 0 ? Number(value) : undefined;

async function askOllama(
  ask: Ask,
  model: string,
  signal: AbortSignal,
): Promise<LocalServer | undefined> {
  const running = async (): Promise<unknown> =>
    dig(await ask("api/ps", AbortSignal.timeout(PATIENCE_MS)), "models");
  if (!Array.isArray(await running())) return undefined;
  // Only a loaded model has a window, and a request with no prompt loads it as ours would.
  await ask("api/generate", signal, { model }).catch(() => {});
  const names = [model, `${model}:latest`].map((name) => name.toLowerCase());
  const loaded = [await running()]
    .flat()
    .find((each) => names.includes(String(dig(each, "name")).toLowerCase()));
  return { kind: "Ollama", window: positive(dig(loaded, "context_length")) };
}

async function askLlamaCpp(ask: Ask, signal: AbortSignal): Promise<LocalServer | undefined> {
  for (;;) {
    try {
      const settings = dig(
        await ask("props", AbortSignal.timeout(PATIENCE_MS)),
        "default_generation_settings",
      );
      return settings ? { kind: "llama.cpp", window: positive(dig(settings, "n_ctx")) } : undefined;
    } catch (error) {
      if (!isLoading(error)) throw error;
      await sleep(LOADING_WAIT_MS, undefined, { signal });
    }
  }
}

/** Whether the server is Ollama or llama.cpp, and its context window. Undefined for any other, or if it is down. */
export async function identify(
  ask: Ask,
  model: string,
  signal: AbortSignal,
): Promise<LocalServer | undefined> {
  const answers = [askOllama(ask, model, signal), askLlamaCpp(ask, signal)];
  return (await Promise.all(answers.map((answer) => answer.catch(() => undefined)))).find(Boolean);
}

/** Ollama's own route can be told to refuse what does not fit. Its `/v1` cuts the prompt in silence. */
export async function chatWithOllama(
  ask: Ask,
  model: string,
  { messages, reply, maxOutputTokens, signal }: Request,
  format: ResponseFormat,
): Promise<unknown> {
  const answer = await ask("api/chat", signal, {
    model,
    messages: messages.map(({ role, content }) => ({ role, content })),
    stream: false,
    truncate: false,
    shift: false,
    format: { json_schema: reply.schema, json_object: "json", none: undefined }[format],
    options: { num_predict: maxOutputTokens },
  });
  return {
    error: dig(answer, "error"),
    choices: [{ message: dig(answer, "message"), finish_reason: dig(answer, "done_reason") }],
    usage: {
      prompt_tokens: dig(answer, "prompt_eval_count"),
      completion_tokens: dig(answer, "eval_count"),
    },
  };
}
