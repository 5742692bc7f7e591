import { cellsOf } from "./wrap.js";

/** Text being typed, as what stands before the caret and what stands after it. */
export class Field {
  before = "";
  after = "";

  get text(): string {
    return this.before + this.after;
  }

  press(key: string): void {
    const previous = cellsOf(this.before.slice(-32)).at(-1) ?? "";
    const next = cellsOf(this.after.slice(0, 32))[0] ?? "";
    const kept = this.before.slice(0, this.before.length - previous.length);
    if (key === "backspace") this.before = kept;
    else if (key === "left") [this.before, this.after] = [kept, previous + this.after];
    else if (key === "right")
      [this.before, this.after] = [this.before + next, this.after.slice(next.length)];
    else if (key === "home" || key === "ctrl-a") [this.before, this.after] = ["", this.text];
    else if (key === "end" || key === "ctrl-e") [this.before, this.after] = [this.text, ""];
    else if (key === "ctrl-w") this.before = this.before.replace(/\S*\s*$/, "");
    else if (key === "ctrl-u") this.before = this.before.replace(/[^\n]*$/, "");
    else if ([...key].length === 1) this.before += key;
  }
}
