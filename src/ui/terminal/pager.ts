import type { Row } from "./rows.js";

/** Rows, a cursor among them, and the window that follows it. */
export class Pager {
  rows: Row[] = [];
  cursor = 0;
  top = 0;
  private height = 1;

  get row(): Row | undefined {
    return this.rows[this.cursor];
  }

  /** Takes new rows, and keeps the cursor on the same thread or text, at the same height. */
  replace(rows: Row[]): void {
    const old = this.row;
    const lead = this.cursor - this.top;
    // A blank line could be any blank line, so the text above it is followed instead.
    const landmark =
      old?.thread || old?.whole.trim()
        ? old
        : this.rows.findLast(
            (row, index) => index < this.cursor && !row.thread && row.whole.trim(),
          );
    const distance = (row: Row): number => Math.abs(row.line - (landmark?.line ?? 0));
    const twins = rows.filter((row) =>
      landmark?.thread
        ? row.thread?.id === landmark.thread.id
        : !row.thread && row.whole === landmark?.whole,
    );
    const twin = twins.toSorted((a, b) => distance(a) - distance(b))[0];
    const line = (old?.line ?? 0) + (twin && landmark ? twin.line - landmark.line : 0);
    const index = twin?.thread
      ? rows.indexOf(twin)
      : rows.findIndex(
          (row) =>
            !row.thread &&
            row.line >= line &&
            (row.end > (old?.start ?? 0) || row.end === row.whole.length),
        );
    this.rows = rows;
    this.top = (index < 0 ? rows.length - 1 : index) - lead;
    this.moveTo(this.top + lead);
  }

  resize(height: number): void {
    this.height = Math.max(height, 1);
    this.moveTo(this.cursor);
  }

  moveTo(index: number): void {
    const clamp = (value: number, least: number, most: number): number =>
      Math.max(Math.min(value, most), least);
    this.cursor = clamp(index, 0, this.rows.length - 1);
    this.top = clamp(
      clamp(this.top, this.cursor - this.height + 1, this.cursor),
      0,
      this.rows.length - this.height,
    );
  }

  scroll(halfPages: number): void {
    const step = halfPages * Math.ceil(this.height / 2);
    this.top += step;
    this.moveTo(this.cursor + step);
  }

  /** Leaves room below, where the rest of a thread is. */
  jumpTo(index: number): void {
    if (index < this.top || index > this.top + this.height / 2)
      this.top = index - Math.floor(this.height / 3);
    this.moveTo(index);
  }

  /** Goes to the next row that passes, round the end if need be. False if there is none. */
  seek(direction: 1 | -1, test: (row: Row) => boolean): boolean {
    const count = this.rows.length;
    for (let step = 1; step <= count; step++) {
      const index = (this.cursor + direction * step + count) % count;
      if (!test(this.rows[index] as Row)) continue;
      this.jumpTo(index);
      return true;
    }
    return false;
  }
}
