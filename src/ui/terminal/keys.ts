import type { Key } from "ink";

// A key is its character, or a name of more than one letter: "enter", "up", "ctrl-d".

const NAMED: [keyof Key, string][] = [
  ["upArrow", "up"],
  ["downArrow", "down"],
  ["leftArrow", "left"],
  ["rightArrow", "right"],
  ["pageUp", "pageup"],
  ["pageDown", "pagedown"],
  ["home", "home"],
  ["end", "end"],
  ["escape", "escape"],
  ["tab", "tab"],
  ["backspace", "backspace"],
  ["delete", "backspace"],
];
const CONTROLS: Record<string, string> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\u007f": "backspace",
  "\b": "backspace",
};

/** Fast typing and pasting arrive as one input of many characters. */
export function keysOf(input: string, key: Key): string[] {
  const named = NAMED.find(([flag]) => key[flag])?.[1];
  if (named) return [named];
  if (key.ctrl) return [`ctrl-${input}`];
  if (input === "[200~" || input === "[201~")
    return [input === "[200~" ? "paste-start" : "paste-end"];
  return [...input.replaceAll("\r\n", "\n")].map(
    (character) =>
      CONTROLS[character] ??
      (character < " " ? `ctrl-${String.fromCharCode(character.charCodeAt(0) + 96)}` : character),
  );
}

export const HELP: [keys: string, meaning: string][] = [
  ["j k", "Move by a row; so do the arrows"],
  ["Ctrl-D Ctrl-U", "Move by half a page"],
  ["gg G :N", "Top, end, line N"],
  ["/ n N", "Search; next and previous match"],
  ["]t [t", "Next and previous thread"],
  ["]r [r", "Next and previous unread"],
  ["]d [d", "Next and previous change"],
  ["]] [[", "Next and previous heading"],
  ["]f [f", "Next and previous file"],
  ["c", "Comment, or reply on a thread"],
  ["r", "Resolve or reopen"],
  ["a 1-4", "Accept the edit; choose an option"],
  ["w", "Won't fix"],
  ["R", "Resolve all pending"],
  ["dd", "Delete your own"],
  ["t", "List the threads"],
  ["S", "Request changes"],
  ["A", "Approve"],
  ["?", "This help"],
  ["q :q", "Quit"],
];
