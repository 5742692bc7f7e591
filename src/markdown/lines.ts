import { countWhile } from "../support/collections.js";

export const LINE_END = /\r\n|\n|\r/;

export function countLineEnds(text: string): number {
  return text.split(LINE_END).length - 1;
}

export function isBlank(line: string): boolean {
  return /^[ \t\r\n]*$/.test(line);
}

/** Converts between offsets and line numbers, which count from 1. */
export class Lines {
  private readonly starts: number[] = [0];

  constructor(private readonly source: string) {
    for (const match of source.matchAll(/\r\n|\n|\r/g)) {
      this.starts.push(match.index + match[0].length);
    }
  }

  get count(): number {
    return this.starts.length - (this.starts.at(-1) === this.source.length ? 1 : 0);
  }

  numberAt(offset: number): number {
    return countWhile(this.starts, (start) => start <= offset);
  }

  start(line: number): number {
    return this.starts[Math.max(line, 1) - 1] ?? this.source.length;
  }

  /** Lines `first` to `last` with their line ends. */
  slice(first: number, last = first): string {
    return this.source.slice(this.start(first), this.start(last + 1));
  }

  text(line: number): string {
    const text = this.slice(line);
    return text.endsWith("\r\n")
      ? text.slice(0, -2)
      : text.endsWith("\n") || text.endsWith("\r")
        ? text.slice(0, -1)
        : text;
  }

  /** The line end in use at this line: files may mix them. */
  endOf(line: number): string {
    const tail = (number: number): string | undefined =>
      /\r\n$|[\r\n]$/.exec(this.slice(number).slice(-2))?.[0];
    return tail(Math.max(line, 1)) ?? tail(line - 1) ?? "\n";
  }

  /** The last line with any text before `offset`, or 0. */
  lastFilledBefore(offset: number): number {
    let end = offset;
    while (end > 0 && " \t\r\n".includes(this.source.charAt(end - 1))) end--;
    return end === 0 ? 0 : this.numberAt(end - 1);
  }
}
