import { setTimeout as sleep } from "node:timers/promises";
import OpenAI from "openai";
import { digest } from "../support/digest.js";
import { errorCode, errorMessage } from "../support/errors.js";
import { type Completion, type Model, ModelError, type Request } from "./model.js";
import { buildRequest, type Endpoint, FORMATS, type ResponseFormat } from "./openai-request.js";
import { readCompletion, ServerError, treat } from "./openai-response.js";
import { Attempt } from "./openai-transport.js";

export interface OpenAiOptions extends Endpoint {
  baseUrl: string;
  apiKey: string | undefined;
  timeoutMs: number;
}

const MAX_ATTEMPTS = 3;
const FIRST_BACKOFF_MS = 400;
const LONGEST_WAIT_MS = 60_000;

export function openAiModel(options: OpenAiOptions): Model {
  const { baseUrl, model, timeoutMs } = options;

  const client = new OpenAI({
    baseURL: baseUrl,
    // The SDK insists on a key, though local servers want none.
    apiKey: options.apiKey ?? "none",
    // Its own retries resend on billing errors and sleep through an abort.
    maxRetries: 0,
    timeout: timeoutMs + 1000,
    logLevel: "off",
  });
  let loosest = 0;

  const post = async (request: Request, format: ResponseFormat): Promise<Completion> => {
    const attempt = new Attempt();
    const { completions } = client.withOptions({ fetch: attempt.fetch }).chat;
    try {
      return readCompletion(
        await completions.create(buildRequest(request, options, format), {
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
      try {
        return await post(request, FORMATS[level] ?? "none");
      } catch (error) {
        request.signal.throwIfAborted();
        if (error instanceof ModelError) throw error;
        const treatment = error instanceof ServerError ? treat(error, model) : "retry";
        if (treatment instanceof ModelError) throw treatment;
        if (treatment === "step-down" && level < FORMATS.length - 1) {
          loosest = Math.max(loosest, level + 1);
          continue;
        }
        const backoff = FIRST_BACKOFF_MS * 2 ** (attempts - 1) * (1 + Math.random() / 4);
        const wait = (error instanceof ServerError && error.retryAfterMs) || backoff;
        const isHopeless =
          treatment === "step-down" ||
          wait > LONGEST_WAIT_MS ||
          Date.now() + wait > request.deadline;
        if (isHopeless || attempts++ === MAX_ATTEMPTS) throw giveUp(error, baseUrl);
        await sleep(wait, undefined, { signal: request.signal });
      }
    }
  };

  return { backend: "openai", name: model, identity: digest("openai", baseUrl, model), complete };
}

function giveUp(error: unknown, baseUrl: string): ModelError {
  if (error instanceof ServerError) {
    const remedy =
      error.status === 429 ? "Lower --concurrency, or try again later" : "Try again later";
    return new ModelError(
      `the server answered HTTP ${error.status}: ${error.message.slice(0, 200)}. ${remedy}.`,
    );
  }
  const cause = error instanceof Error && error.cause ? error.cause : error;
  const code = errorCode(cause) ?? errorMessage(cause);
  const isAbsent = code === "ECONNREFUSED" || code === "ENOTFOUND";
  return new ModelError(
    `cannot reach ${new URL(baseUrl).origin} (${code}). Check the base URL, and that the server is running.`,
    isAbsent ? "final" : "failed",
  );
}
