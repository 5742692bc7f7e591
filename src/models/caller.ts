import { setMaxListeners } from "node:events";
import pLimit, { type LimitFunction } from "p-limit";
import { maskSecrets } from "../support/secrets.js";
import { oneLine, truncate } from "../support/text.js";
import { Budget } from "./budget.js";
import { type Count, CutCheck } from "./cut-check.js";
import { maskKeys, maskMessages } from "./masking.js";
import {
  type Completion,
  emptyUsage,
  type Message,
  type Model,
  ModelError,
  type ReplySchema,
  type Request,
  type Usage,
} from "./model.js";
import { estimatePrompt, estimateTokens } from "./tokens.js";

export interface CallerOptions {
  concurrency: number;
  /** Seconds for one call, its retries included. */
  timeout: number;
  /** Values that must not appear in anything a call sends, returns or throws. */
  keys: readonly string[];
  maxTokens?: number;
  contextWindow?: number;
  signal?: AbortSignal;
}

/** What the calls of one conversation share. */
export interface Turns {
  onStart?: () => void;
  /** The token count of the previous prompt, which the next one repeats and adds to. */
  count?: Count;
}

/**
 * Every model call of a run goes through this, so all share the concurrency limit, the token count
 * and the abort signal.
 */
export class Caller {
  readonly usage: Usage;
  private readonly limit: LimitFunction;
  private readonly halt: AbortController;
  private readonly budget: Budget | undefined;
  private readonly cutCheck: CutCheck;

  constructor(
    readonly model: Model,
    private readonly options: CallerOptions,
    shared?: Caller,
  ) {
    this.usage = shared?.usage ?? emptyUsage();
    this.limit = shared?.limit ?? pLimit(options.concurrency);
    this.halt = shared?.halt ?? new AbortController();
    this.budget = shared?.budget ?? (options.maxTokens ? new Budget(options.maxTokens) : undefined);
    this.cutCheck = new CutCheck(options.contextWindow);
    setMaxListeners(0, this.halt.signal, ...(options.signal ? [options.signal] : []));
  }

  /** A caller for another model, with the same concurrency limit, token count and abort signal. */
  withModel(model: Model): Caller {
    return new Caller(model, this.options, this);
  }

  /** Resolves to the reply's text, or throws a `ModelError`. */
  async call(messages: readonly Message[], reply: ReplySchema, turns: Turns = {}): Promise<string> {
    const { keys } = this.options;
    let wasAlone = false;
    try {
      return await this.limit(async () => {
        wasAlone = this.limit.concurrency === 1;
        try {
          return maskKeys(await this.answer(maskMessages(messages, keys), reply, turns), keys);
        } catch (error) {
          // Before the next call in the queue starts.
          if (error instanceof ModelError && error.kind === "final") this.halt.abort(error);
          if (error instanceof ModelError && error.kind === "crowded") this.limit.concurrency = 1;
          throw error;
        }
      });
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      if (error.kind === "crowded" && !wasAlone) return this.call(messages, reply, turns);
      const message = truncate(oneLine(maskSecrets(maskKeys(error.message, keys))), 500);
      throw new ModelError(message, error.kind === "crowded" ? "overflow" : error.kind);
    }
  }

  private async answer(
    messages: readonly Message[],
    reply: ReplySchema,
    turns: Turns,
  ): Promise<string> {
    const completion = await this.spend({ messages, reply }, turns.onStart);
    const { text, tokens, defect, estimate, isCutter = false } = completion;
    const count = tokens && { estimate, counted: tokens.inputTokens };
    const countOf = (padded: Message[]): Promise<number | undefined> => this.countOf(padded, reply);
    const outputTokens = tokens?.outputTokens ?? 0;
    const exchange = count && { messages, count, earlier: turns.count, outputTokens, isCutter };
    if (exchange && this.model.mayCut && (await this.cutCheck.wasCut(exchange, countOf)))
      throw new ModelError(
        `the server silently truncated the prompt to ${count.counted} tokens. Give it a larger window (for Ollama, set OLLAMA_CONTEXT_LENGTH), or pass its size as --context-window.`,
        "overflow",
      );
    // A reply that stopped because the window was full needs a shorter prompt.
    const used = (count?.counted ?? 0) + outputTokens;
    const isFull = Math.abs(used - (this.options.contextWindow ?? Infinity)) <= 4;
    if (defect) throw new ModelError(defect, isFull ? "overflow" : "failed");
    turns.count = count ?? turns.count;
    return text;
  }

  /** The server's count of a prompt, for as short a reply as it will give. */
  private async countOf(messages: Message[], reply: ReplySchema): Promise<number | undefined> {
    const { tokens } = await this.spend({ messages, reply, maxOutputTokens: 16 }).catch((error) => {
      // Some servers answer with an error when the limit leaves the JSON unfinished.
      if (error instanceof ModelError && error.kind === "failed")
        return this.spend({ messages, reply });
      throw error;
    });
    return tokens?.inputTokens;
  }

  private async spend(
    request: Omit<Request, "signal" | "deadline">,
    onStart?: () => void,
  ): Promise<Completion & { estimate: number }> {
    const { usage, budget } = this;
    const estimate = estimatePrompt(request.messages);
    const allowance = await budget?.admit(estimate);
    const cap = allowance?.maxOutputTokens;
    let spent = estimate;
    try {
      onStart?.();
      const completion = await this.send({ maxOutputTokens: cap, ...request });
      const { text, tokens, defect } = completion;
      const { inputTokens = estimate, outputTokens = estimateTokens(text) } = tokens ?? {};
      spent = inputTokens + outputTokens;
      usage.inputTokens += inputTokens;
      usage.cachedTokens += tokens?.cachedTokens ?? 0;
      usage.outputTokens += outputTokens;
      if (tokens?.cacheWriteTokens)
        usage.cacheWriteTokens = (usage.cacheWriteTokens ?? 0) + tokens.cacheWriteTokens;
      if (!tokens) usage.estimated = true;
      if (defect && budget && outputTokens >= (cap ?? Infinity)) throw budget.exhausted();
      return { ...completion, estimate };
    } catch (error) {
      // A prompt that was refused for its length was not billed.
      if (error instanceof ModelError && ["overflow", "crowded"].includes(error.kind)) spent = 0;
      throw error;
    } finally {
      allowance?.settle(spent);
    }
  }

  private async send(request: Omit<Request, "signal" | "deadline">): Promise<Completion> {
    const { timeout } = this.options;
    const stops = [this.halt.signal, this.options.signal].filter((signal) => signal !== undefined);
    for (const signal of stops) signal.throwIfAborted();

    // Linked by hand: AbortSignal.any is missing from early Node 20.
    const controller = new AbortController();
    const forward = (event: Event): void => controller.abort((event.target as AbortSignal).reason);
    for (const signal of stops) signal.addEventListener("abort", forward);
    const queueing =
      this.model.backend === "openai" && this.options.concurrency > 1
        ? " If the server answers one request at a time, as Ollama does, pass --concurrency 1."
        : "";
    const late = new ModelError(
      `timed out after ${timeout} s. Raise --timeout, or use a quicker model.${queueing}`,
    );
    const timer = setTimeout(() => controller.abort(late), timeout * 1000);
    try {
      this.usage.calls++;
      const deadline = Date.now() + timeout * 1000;
      return await this.model.complete({ ...request, signal: controller.signal, deadline });
    } catch (error) {
      throw controller.signal.aborted ? controller.signal.reason : error;
    } finally {
      clearTimeout(timer);
      for (const signal of stops) signal.removeEventListener("abort", forward);
    }
  }
}
