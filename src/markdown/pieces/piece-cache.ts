import type { Root } from "mdast";

const MAX_REMEMBERED = 1000;

let remembered: Map<string, string> | undefined;

/** For a process that reads one document over and over: after an edit, most pieces are as they were. */
export function rememberPieces(): void {
  remembered ??= new Map();
}

export function isRememberingPieces(): boolean {
  return remembered !== undefined;
}

/** `keyOf` must cover all that the tree depends on. Trees are stored as JSON, since callers change them. */
export function recallPiece(keyOf: () => string, parse: () => Root): Root {
  if (!remembered) return parse();
  const key = keyOf();
  const json = remembered.get(key) ?? JSON.stringify(parse());
  remembered.delete(key);
  remembered.set(key, json);
  if (remembered.size > MAX_REMEMBERED) remembered.delete(remembered.keys().next().value ?? "");
  return JSON.parse(json);
}
