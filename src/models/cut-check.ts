import type { Message } from "./model.js";

/** A smaller count is no window, and comes from a server that does not really count. */
const LEAST_WINDOW = 500;
const PADDING = `${"note ".repeat(200)}\n\n`;
const LEAST_RISE = 100;

/** A prompt's tokens, as we estimated them and as the server counted them. */
export interface Count {
  estimate: number;
  counted: number;
}

/** Tells whether a server that may cut prompts in silence has cut this one. */
export class CutCheck {
  /** A count below this share of our estimate is looked into. It falls once such a count has proved honest. */
  private leastShare = 0.8;

  /** What the server reports whatever it is sent, if it has been seen to. */
  private fixedCount?: number;

  constructor(private readonly window: number | undefined) {}

  private isOdd({ estimate, counted }: Count, earlier: Count | undefined): boolean {
    const isNear = (size: number): boolean => Math.abs(counted - size) <= 4;
    const round = [512, 1000].map((step) => Math.round(counted / step) * step);
    if (isNear(this.window ?? 0) || (counted < estimate * 2 && round.some(isNear))) return true;
    if (!earlier) return counted < estimate * this.leastShare;
    // Ollama drops whole messages, so the count can rise while the document has gone.
    const rise = (estimate - earlier.estimate) * (earlier.counted / earlier.estimate);
    return counted < earlier.counted + rise * 0.8 - 50;
  }

  /**
   * An odd count proves nothing, since tokenizers differ. So `countOf` asks again with words added
   * in front of the document: if the server read that far, its count rises by them.
   */
  async wasCut(
    messages: readonly Message[],
    count: Count,
    earlier: Count | undefined,
    countOf: (messages: Message[]) => Promise<number | undefined>,
  ): Promise<boolean> {
    const { estimate, counted } = count;
    if (counted < (earlier?.counted ?? 0)) return true;
    if (counted < LEAST_WINDOW || counted === this.fixedCount || !this.isOdd(count, earlier))
      return false;
    const first = messages.findIndex(({ role }) => role === "user");
    const padded = messages.map(({ role, content }, index) => ({
      role,
      content: index === first ? PADDING + content : content,
    }));
    if (((await countOf(padded)) ?? 0) >= counted + LEAST_RISE) {
      this.leastShare = Math.min(this.leastShare, (counted / estimate) * 0.95);
      return false;
    }
    if ((await countOf([{ role: "user", content: "Reply with JSON." }])) !== counted) return true;
    this.fixedCount = counted;
    return false;
  }
}
