const PIECE =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: control codes are what it reads
  /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)?|\x1b[ -/]*[0-~]?|\r*\n|[\r\b]|[^\x1b\r\n\b]+/g;

const endsInString = (line: string): boolean =>
  line.replace(/\\./g, "").split('"').length % 2 === 0;

/** What a terminal would be left showing, with lines that the program wrapped joined again. */
export function asDisplayed(output: string): string {
  const lines: string[][] = [];
  let line: string[] = [];
  let column = 0;
  const below: string[][] = [];
  let previous = "";
  let isWrap = false;
  for (const { 0: piece, 1: parameter, 2: action, index } of output.matchAll(PIECE)) {
    const count = Number(parameter) || 1;
    if (piece.endsWith("\n")) {
      if (!isWrap) {
        lines.push(line);
        line = below.pop() ?? [];
        column = 0;
      }
    } else if (piece === "\r") column = 0;
    else if (piece === "\b" || action === "D") column = Math.max(column - count, 0);
    else if (action === "C" || action === "G")
      column = Math.min(action === "C" ? column + count : count - 1, line.length + 200);
    else if (action === "A" || action === "F") {
      for (const above of lines.splice(-count).reverse()) {
        below.push(line);
        line = above;
      }
      if (action === "F") column = 0;
    } else if (action === "K" || action === "J") {
      if (Number(parameter) === 1) line.fill(" ", 0, column + 1);
      else line.length = Number(parameter) === 2 ? 0 : Math.min(column, line.length);
      if (action === "J") below.length = 0;
    } else if (!piece.startsWith("\x1b")) {
      while (line.length < column) line.push(" ");
      for (const character of piece) line[column++] = character;
    }
    // A program that wraps words rubs out the half-written one, and repeats it on the next line.
    isWrap =
      action === "K" &&
      (previous === "D" || (output[index + piece.length] === "\n" && endsInString(line.join(""))));
    previous = action ?? "";
  }
  return [...lines, line, ...below.reverse()].map((each) => each.join("")).join("\n");
}
