import type { Root } from "hast";
import { common, createLowlight } from "lowlight";

const MAX_LENGTH = 50_000;
const MAX_REMEMBERED = 2000;

const lowlight = createLowlight(common);
const remembered = new Map<string, Root>();

/** Undefined for a language that it does not know. Most edits leave most code as it was, so results are kept. */
export function highlight(language: string, code: string): Root | undefined {
  if (code.length > MAX_LENGTH || !lowlight.registered(language)) return undefined;
  if (remembered.size > MAX_REMEMBERED) remembered.clear();
  const key = `${language} ${code}`;
  const tree = remembered.get(key) ?? lowlight.highlight(language, code);
  remembered.set(key, tree);
  return tree;
}
