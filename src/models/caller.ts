import { setMaxListeners } from "node:events";
import pLimit, { type LimitFunction } from "p-limit";
import { maskSecrets } from "../support/secrets.js";
import { oneLine, truncate } from "../support/text.js";
import { Budget } from "./budget.js";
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
import { estimatePrompt, estimateTokens, wasTruncated } from "./tokens.js";

export interface CallerOptions {
  concurrency: number;
  /** Seconds for one call, its retries included. */
  timeout: number;
  /** Values that must not appear in anything a call sends, returns or throws. */
  keys: readonly string[];
  maxTokens?: number;
  signal?: AbortSignal;
}

/** What the calls of one conversation share. */
export interface Turns {
  onStart?: () => void;
  /** The server's count for the last prompt. Each prompt holds the one before, so it cannot fall. */
  inputTokens?: number;
}

/** Every model call of a run goes through one of these: one limit, one tally, one stop. */
export class Caller {
  readonly usage: Usage;
  private readonly limit: LimitFunction;
  private readonly halt: AbortController;
  private readonly budget: Budget | undefined;

  constructor(
    readonly model: Model,
    private readonly options: CallerOptions,
    shared?: Caller,
  ) {
    this.usage = shared?.usage ?? emptyUsage();
    this.limit = shared?.limit ?? pLimit(options.concurrency);
    this.halt = shared?.halt ?? new AbortController();
    this.budget = shared?.budget ?? (options.maxTokens ? new Budget(options.maxTokens) : undefined);
    setMaxListeners(0, this.halt.signal, ...(options.signal ? [options.signal] : []));
  }

  /** Calls another model under the same limit, tally and stop. */
  withModel(model: Model): Caller {
    return new Caller(model, this.options, this);
  }

  /** Resolves to the reply's text, or throws a `ModelError`. */
  call(messages: readonly Message[], reply: ReplySchema, turns: Turns = {}): Promise<string> {
    return this.limit(async () => {
      try {
        return maskKeys(
          await this.spend(maskMessages(messages, this.options.keys), reply, turns),
          this.options.keys,
        );
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
        const message = truncate(
          oneLine(maskSecrets(maskKeys(error.message, this.options.keys))),
          500,
        );
        if (error.kind === "final") this.halt.abort(error);
        throw new ModelError(message, error.kind);
      }
    });
  }

  private async spend(
    messages: readonly Message[],
    reply: ReplySchema,
    turns: Turns,
  ): Promise<string> {
    const estimate = estimatePrompt(messages);
    const allowance = await this.budget?.admit(estimate);
    let spent = estimate;
    try {
      turns.onStart?.();
      const { text, tokens, defect } = await this.send({
        messages,
        reply,
        maxOutputTokens: allowance?.maxOutputTokens,
      });
      const { inputTokens = estimate, outputTokens = estimateTokens(text) } = tokens ?? {};
      spent = inputTokens + outputTokens;
      this.usage.inputTokens += inputTokens;
      this.usage.cachedTokens += tokens?.cachedTokens ?? 0;
      this.usage.outputTokens += outputTokens;
      if (!tokens) this.usage.estimated = true;
      if (
        defect &&
        this.budget &&
        (tokens?.outputTokens ?? 0) >= (allowance?.maxOutputTokens ?? Infinity)
      )
        throw this.budget.exhausted();
      if (
        tokens &&
        (tokens.inputTokens < (turns.inputTokens ?? 0) ||
          wasTruncated(estimate, tokens.inputTokens))
      ) {
        throw new ModelError(
          `the server silently truncated the prompt to ${tokens.inputTokens} tokens. Give it a larger window (for Ollama, set OLLAMA_CONTEXT_LENGTH), or pass its size as --context-window.`,
          "truncated",
        );
      }
      if (defect) throw new ModelError(defect);
      turns.inputTokens = tokens?.inputTokens ?? turns.inputTokens;
      return text;
    } catch (error) {
      // A prompt that was refused for its length was not billed.
      if (error instanceof ModelError && error.kind === "overflow") spent = 0;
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
