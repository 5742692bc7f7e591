import { setTimeout as sleep } from "node:timers/promises";
import OpenAI from "openai";
import { digest } from "../support/digest.js";
import { connectionFault } from "../support/network.js";
import {
  type Ask,
  chatWithOllama,
  identify,
  LOADING_WAIT_MS,
  type LocalServer,
} from "./local-server.js";
import { type Completion, type Model, ModelError, type Request } from "./model.js";
import {
  buildHeaders,
  buildRequest,
  type Endpoint,
  FORMATS,
  firstLimitField,
  type LimitField,
  type ResponseFormat,
  takesBreakpoints,
} from "./openai-request.js";
import { isLoading, readCompletion, ServerError, treat } from "./openai-response.js";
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
/** These services refuse a prompt that is too long. */
const NEVER_CUTS =
  /(?:^|\.)(?:openai\.com|azure\.com|anthropic\.com|googleapis\.com|deepseek\.com)$/;
/** Time for the first call's prompt to be read and cached, if its answer takes longer. */
const HEAD_START_MS = 10_000;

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

  let server: LocalServer | undefined;
  let hasOwnRoute = true;
  const isHosted = NEVER_CUTS.test(new URL(baseUrl).hostname);
  const writers = new Map<string, Promise<unknown>>();

  const ask: Ask = async (path, signal, body) => {
    const init = { signal, method: body ? "POST" : "GET", body: body && JSON.stringify(body) };
    const address = `${baseUrl.replace(/(?:\/v1)?\/*$/, "")}/${path}`;
    return (await new Attempt(headers, env).fetch(address, init)).json();
  };

  const post = async (
    request: Request,
    format: ResponseFormat,
    field: LimitField,
  ): Promise<Completion> => {
    if (server?.kind === "Ollama" && hasOwnRoute) {
      try {
        return readCompletion(await chatWithOllama(ask, model, request, format));
      } catch (error) {
        // A proxy in front of Ollama may forward only `/v1`, so fall back to that.
        if (!(error instanceof ServerError && [403, 404, 405].includes(error.status))) throw error;
        hasOwnRoute = false;
      }
    }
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

  const postWithRetries = async (request: Request): Promise<Completion> => {
    for (let attempts = 1; ; ) {
      const level = loosest;
      const field = limitField;
      try {
        return await post(request, FORMATS[level] ?? "none", field);
      } catch (error) {
        request.signal.throwIfAborted();
        if (error instanceof ModelError) throw error;
        if (isLoading(error) && Date.now() + LOADING_WAIT_MS < request.deadline) {
          await sleep(LOADING_WAIT_MS, undefined, { signal: request.signal });
          continue;
        }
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

  /**
   * Calls that start together would each pay to write the provider's prompt cache. So one goes
   * first, and the rest read it.
   */
  const complete = async (request: Request): Promise<Completion> => {
    const { messages, reply, signal } = request;
    const shared = messages.flatMap(({ content, sharedLength }) =>
      sharedLength ? content.slice(0, sharedLength) : [],
    );
    if (shared.length === 0 || !takesBreakpoints(options)) return postWithRetries(request);
    const key = digest(reply.schema, shared);
    const writer = writers.get(key);
    if (writer) return writer.then(() => postWithRetries(request));
    const answer = postWithRetries(request);
    const headStart = sleep(Math.min(HEAD_START_MS, timeoutMs / 10), undefined, {
      signal,
      ref: false,
    });
    writers.set(
      key,
      Promise.race([answer, headStart]).catch(() => {}),
    );
    return answer;
  };

  return {
    backend: "openai",
    name: model,
    identity: digest("openai", baseUrl, model),
    get mayCut() {
      return !isHosted && server?.kind !== "llama.cpp";
    },
    async askWindow(signal) {
      server = isHosted ? undefined : await identify(ask, model, signal);
      return server?.window;
    },
    complete,
  };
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
