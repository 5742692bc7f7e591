import type { Message } from "./model.js";
import { estimateTokens } from "./tokens.js";

/** No context window is this small, so a lower token count is not a sign of truncation. */
const LEAST_WINDOW = 500;
/** Windows are multiples of 512 or 1,000, and newer Ollamas cut to half of one. */
const ROUND_STEPS = [256, 500];
const LEAST_SHARE = 0.7;
const PADDING_WORDS = 200;

/** A prompt's tokens, as we estimated them and as the server counted them. */
export interface Count {
  estimate: number;
  counted: number;
}

export interface Exchange {
  messages: readonly Message[];
  count: Count;
  /** The count of the conversation's previous prompt. */
  earlier: Count | undefined;
  outputTokens: number;
  /** The server is Ollama, which silently truncates a prompt that does not fit. */
  isCutter: boolean;
}

const firstAsked = (messages: readonly Message[]): Message | undefined =>
  messages.find(({ role }) => role === "user");

/** Tells whether a server that may cut prompts in silence has cut this one. */
export class CutCheck {
  /** Once one prompt was truncated, every later one is checked. */
  private hasCut = false;

  /** Set if the server reports the same token count for every prompt, so that its counts show nothing. */
  private fixedCount?: number;

  constructor(private readonly window: number | undefined) {}

  private isOdd({ messages, count: { estimate, counted }, earlier }: Exchange): boolean {
    if (Math.max(counted, earlier?.counted ?? 0) < LEAST_WINDOW) return false;
    const round = ROUND_STEPS.map((step) => Math.round(counted / step) * step);
    if ([this.window ?? 0, ...round].some((size) => Math.abs(counted - size) <= 4)) return true;
    if (!earlier) return counted < estimate * LEAST_SHARE;
    // Ollama drops whole messages, so the count can rise while the document has gone.
    const added = estimate - earlier.estimate;
    // When look-ups are longer than the document, the error in our estimate could hide that it was
    // dropped.
    if (added > estimateTokens(firstAsked(messages)?.content ?? "")) return true;
    return counted < earlier.counted + added * (earlier.counted / earlier.estimate) * 0.8 - 50;
  }

  /**
   * An odd count proves nothing, since tokenizers differ. So `countOf` asks again with words added
   * in front of the document: if the server read that far, its count rises by them.
   */
  async wasCut(
    exchange: Exchange,
    countOf: (messages: Message[]) => Promise<number | undefined>,
  ): Promise<boolean> {
    const { messages, count, outputTokens, isCutter } = exchange;
    if (count.counted === this.fixedCount) return false;
    if (!isCutter && !this.hasCut && !this.isOdd(exchange)) return false;
    // Ollama also drops text when the reply fills the window, so there must be room for that too.
    const padding = `${"note ".repeat(PADDING_WORDS + outputTokens)}\n\n`;
    const padded = messages.map((each) => ({
      role: each.role,
      content: each === firstAsked(messages) ? padding + each.content : each.content,
    }));
    const rise = ((await countOf(padded)) ?? 0) - count.counted;
    if (rise >= PADDING_WORDS / 2 + outputTokens) return false;
    const short: Message[] = [{ role: "user", content: "Reply with JSON." }];
    if (rise === 0 && !this.hasCut && (await countOf(short)) === count.counted) {
      this.fixedCount = count.counted;
      return false;
    }
    this.hasCut = true;
    return true;
  }
}
