import { Caller } from "../src/models/caller.js";
import { DEFAULT_MODEL } from "../src/models/choose.js";
import {
  flatten,
  type Message,
  type Model,
  ModelError,
  type ReplySchema,
} from "../src/models/model.js";
import { estimatePrompt, estimateTokens } from "../src/models/tokens.js";
import type { Settings } from "../src/project/settings.js";
import { errorMessage } from "../src/support/errors.js";

/** Answers the calls that one source makes about one document or feature. */
export type Answerer = (
  who: string,
  messages: readonly Message[],
  reply: ReplySchema,
) => Promise<string>;

/** Stands in for a schema where the reply is free text. */
export const PROSE: ReplySchema = { key: "", schema: {} };

/** What every turn of a conversation begins with, and so what tells it from the others. */
export function openingOf(messages: readonly Message[]): string {
  const end = messages.findIndex(({ role }) => role === "assistant");
  return flatten(end < 0 ? messages : messages.slice(0, end));
}

/** The role that one of the product's prompts gives the model. */
export function whoIsAsked(messages: readonly Message[]): string {
  return [...openingOf(messages).matchAll(/^# You are ([\w-]+)/gm)].at(-1)?.[1] ?? "Unnamed";
}

/** Counts with the estimator, so that every backend is measured alike. The answerer sets the limits. */
export function callerOf(answer: Answerer, who?: string): Caller {
  const model: Model = {
    backend: "command",
    name: "eval",
    identity: "eval",
    async complete({ messages, reply }) {
      const text = await answer(who ?? whoIsAsked(messages), messages, reply);
      const inputTokens = estimatePrompt(messages);
      return { text, tokens: { inputTokens, cachedTokens: 0, outputTokens: estimateTokens(text) } };
    },
  };
  return new Caller(model, { concurrency: Infinity, timeout: 86_400, keys: [] });
}

/** The product's OpenAI client always asks for JSON, so prose is asked for here. */
export function liveAnswerer(model: Model, settings: Settings): Answerer {
  const { apiKey, baseUrl } = settings;
  const complete: Model["complete"] = async (request) => {
    if (request.reply !== PROSE || model.backend !== "openai") return model.complete(request);
    const { OpenAI } = await import("openai");
    const { choices } = await new OpenAI({
      apiKey: apiKey ?? "none",
      baseURL: baseUrl,
    }).chat.completions
      .create(
        {
          model: settings.model ?? DEFAULT_MODEL,
          messages: request.messages.map(({ role, content }) => ({ role, content })),
        },
        { signal: request.signal },
      )
      .catch((error: unknown) => {
        throw new ModelError(errorMessage(error));
      });
    const [choice] = choices;
    if (!choice?.message.content || choice.finish_reason === "length")
      throw new ModelError("the reply was empty or cut off. Use a model with more room.");
    return { text: choice.message.content };
  };
  const { backend, name, identity } = model;
  const caller = new Caller(
    { backend, name, identity, complete },
    { ...settings, keys: apiKey ? [apiKey] : [] },
  );
  return (_who, messages, reply) => caller.call(messages, reply);
}
