import { setTimeout as sleep } from "node:timers/promises";
import OpenAI from "openai";
import { digest } from "../support/digest.js";
import { connectionFault } from "../support/network.js";
import { type Completion, type Model, ModelError, type Request } from "./model.js";
import {
  buildHeaders,
  buildRequest,
  type Endpoint,
  FORMATS,
  firstLimitField,
  type LimitField,
  type ResponseFormat,
} from "./openai-request.js";
import { readCompletion, ServerError, treat } from "./openai-response.js";
import { Attempt } from "./openai-transport.js";

export interface OpenAiOptions extends Endpoint {
  baseUrl: string;
  apiKey: string | undefined;
  timeoutMs: number;
  env: Record<string, string | undefined>;
}

const AFTER_FAULT = { tries: 3, firstWaitMs: 400 };
/** Long enough in all to outlast a quota that is counted by the minute. */
const AFTER_RATE_LIMIT = { tries: 7, firstWaitMs: 1000 };
const LONGEST_WAIT_MS = 60_000;

export function openAiModel(options: OpenAiOptions): Model {
  const { baseUrl, model, timeoutMs, env } = options;
  const headers = buildHeaders(options.apiKey, options.isOpenAi, env);

  const client = new OpenAI({
    baseURL: baseUrl,
    // The SDK insists on a key, but its headers are not the ones sent.
    apiKey: "none",
    // Its own retries resend on billing errors and sleep through an abort.
    maxRetries: 0,
    timeout: timeoutMs + 1000,
    logLevel: "off",
  });
  let loosest = 0;
  let limitField = firstLimitField(options);

  const post = async (
    request: Request,
    format: ResponseFormat,
    field: LimitField,
  ): Promise<Completion> => {
    const attempt = new Attempt(headers, env);
    const { completions } = client.withOptions({ fetch: attempt.fetch }).chat;
    try {
      return readCompletion(
        await completions.create(buildRequest(request, options, format, field), {
          signal: request.signal,
        }),
      );
    } catch (error) {
      throw attempt.failure ?? error;
    }
  };

  const complete = async (request: Request): Promise<Completion> => {
    for (let attempts = 1; ; ) {
      const level = loosest;
      const field = limitField;
      try {
        return await post(request, FORMATS[level] ?? "none", field);
      } catch (error) {
        request.signal.throwIfAborted();
        if (error instanceof ModelError) throw error;
        const treatment = error instanceof ServerError ? treat(error, model) : "retry";
        if (treatment instanceof ModelError) throw treatment;
        if (treatment === "step-down" && level < FORMATS.length - 1) {
          loosest = Math.max(loosest, level + 1);
          continue;
        }
        if (treatment === "rename-limit" && field === "max_tokens") {
          limitField = "max_completion_tokens";
          continue;
        }
        const isLimited = error instanceof ServerError && error.status === 429;
        const { tries, firstWaitMs } = isLimited ? AFTER_RATE_LIMIT : AFTER_FAULT;
        const backoff = firstWaitMs * 2 ** (attempts - 1) * (1 + Math.random() / 4);
        const wait = (error instanceof ServerError && error.retryAfterMs) || backoff;
        const isHopeless =
          treatment !== "retry" || wait > LONGEST_WAIT_MS || Date.now() + wait > request.deadline;
        if (isHopeless || attempts++ >= tries) throw giveUp(error, options);
        await sleep(wait, undefined, { signal: request.signal });
      }
    }
  };

  return { backend: "openai", name: model, identity: digest("openai", baseUrl, model), complete };
}

function giveUp(error: unknown, { baseUrl, env }: OpenAiOptions): ModelError {
  if (error instanceof ServerError) {
    const remedy =
      error.status === 429 ? "Lower --concurrency, or try again later" : "Try again later";
    return new ModelError(
      `the server answered HTTP ${error.status}: ${error.message.slice(0, 200)}. ${remedy}.`,
    );
  }
  const url = new URL(baseUrl);
  const { cause, remedy, isLasting } = connectionFault(error, url, env);
  return new ModelError(
    `cannot reach ${url.origin} (${cause}). ${remedy ?? "Check the base URL, and that the server is running"}.`,
    isLasting ? "final" : "failed",
  );
}
