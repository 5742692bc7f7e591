import { ModelError } from "./model.js";

const LEAST_REPLY = 200;
const USUAL_REPLY = 1500;
/** With more tokens left than this, no output limit is sent: a server refuses one above what its model allows. */
const LARGEST_CAP = 8192;

export interface Allowance {
  maxOutputTokens: number | undefined;
  settle(spent: number): void;
}

/** A limit on the tokens of a whole run. Calls wait for those under way rather than overshoot together. */
export class Budget {
  private spent = 0;
  private reserved = 0;
  private dearest = 0;
  private waiters: (() => void)[] = [];

  constructor(private readonly limit: number) {}

  exhausted(): ModelError {
    return new ModelError(
      `the budget of ${this.limit} tokens is used up. Raise --max-tokens and run again; finished reviews are cached.`,
    );
  }

  async admit(input: number): Promise<Allowance> {
    for (;;) {
      const left = this.limit - this.spent - this.reserved;
      const likely = Math.max(input + USUAL_REPLY, this.dearest);
      // The first call goes alone, to learn what this server really charges.
      if (this.reserved > 0 && (this.dearest === 0 || likely > left)) {
        await new Promise<void>((wake) => this.waiters.push(wake));
        continue;
      }
      if (input + LEAST_REPLY > left) throw this.exhausted();
      this.reserved += likely;
      return {
        maxOutputTokens: left - input < LARGEST_CAP ? left - input : undefined,
        settle: (spent) => {
          this.reserved -= likely;
          this.spent += spent;
          this.dearest = Math.max(this.dearest, spent);
          for (const wake of this.waiters.splice(0)) wake();
        },
      };
    }
  }
}
