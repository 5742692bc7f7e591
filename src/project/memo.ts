import { stampOf } from "../files/stamp.js";

interface Entry {
  value: unknown;
  /** The files and folders that it was worked out from, with their stamps at the time. */
  inputs: Map<string, string>;
  /** The last period in which they were found unchanged. */
  period: number;
}

/** Values that are worked out from the project's files, each kept until one of its files changes. */
export class Memo {
  private readonly entries = new Map<string, Entry>();
  private readonly ids = new WeakMap<object, number>();
  private nextId = 0;
  /** The files read so far for the value that is being worked out. */
  private inputs?: Entry["inputs"];
  private holds = 0;
  private period = 0;

  /** In a key, strings and lists of strings count by value, and other objects by identity. */
  get<Value>(key: readonly unknown[], compute: () => Value): Value {
    const name = JSON.stringify(key.map((part) => this.identify(part)));
    const known = this.entries.get(name);
    const entry = known && this.isCurrent(known) ? known : this.record(compute);
    entry.period = this.period;
    this.entries.set(name, entry);
    if (this.inputs) for (const [path, stamp] of entry.inputs) this.inputs.set(path, stamp);
    return entry.value as Value;
  }

  /** Call it before reading a file or a folder, so that a change during the read is noticed. */
  dependOn(path: string): void {
    if (this.inputs && !this.inputs.has(path)) this.inputs.set(path, stampOf(path));
  }

  /**
   * Until the returned function is called, a value's files are checked once, and not at each use.
   * Otherwise 500 documents that use one value from 500 files would make 250,000 checks.
   */
  hold(): () => void {
    this.holds++;
    this.checkAgain();
    return () => void this.holds--;
  }

  checkAgain(): void {
    this.period++;
  }

  private identify(part: unknown): unknown {
    const isObject = typeof part === "function" || (typeof part === "object" && part !== null);
    if (!isObject || Array.isArray(part)) return part;
    if (!this.ids.has(part)) this.ids.set(part, this.nextId++);
    return { id: this.ids.get(part) };
  }

  private isCurrent({ inputs, period }: Entry): boolean {
    if (this.holds > 0 && period === this.period) return true;
    return [...inputs].every(([path, stamp]) => stampOf(path) === stamp);
  }

  private record(compute: () => unknown): Entry {
    const outer = this.inputs;
    const inputs = new Map<string, string>();
    this.inputs = inputs;
    try {
      return { value: compute(), inputs, period: this.period };
    } finally {
      this.inputs = outer;
    }
  }
}
