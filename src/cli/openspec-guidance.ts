import { type Document, type Node, parseDocument, type YAMLSeq } from "yaml";
import { UserError } from "../support/errors.js";

const REMEDY = "It was left as it is. Correct it, and run this again.";

/**
 * Puts `empty` where there is no value, as after a bare `operations:`, and keeps the comments there.
 * False if there is a value of another kind, or an alias.
 */
function ensure(document: Document, keys: string[], empty: object): boolean {
  const old = document.getIn(keys, true) as Node | undefined;
  const node = document.createNode(empty);
  if (document.getIn(keys) != null) return old instanceof node.constructor;
  node.commentBefore = [old?.commentBefore, old?.comment].filter(Boolean).join("\n") || null;
  document.setIn(keys, node);
  return true;
}

/** OpenSpec's config with a line of guidance for each operation that has none of ours yet. */
export function withGuidance(path: string, text: string, lines: Record<string, string>): string {
  const document: Document = parseDocument(text);
  const [error] = document.errors;
  if (error) {
    const cause = error.message.split("\n")[0]?.replace(/:$/, "");
    throw new UserError(`${path}: not valid YAML: ${cause}. ${REMEDY}`);
  }
  const wrong = (keys: string[], kind: string): UserError =>
    new UserError(
      `${path}: ${keys.join(".") || "the top level"} must be ${kind}, written out in place. ${REMEDY}`,
    );
  let isChanged = false;
  for (const [operation, line] of Object.entries(lines)) {
    for (const keys of [[], ["operations"], ["operations", operation]])
      if (!ensure(document, keys, {})) throw wrong(keys, "a mapping");
    const keys = ["operations", operation, "guidance"];
    if (!ensure(document, keys, [])) throw wrong(keys, "a list");
    const list = document.getIn(keys) as YAMLSeq;
    // The team may have reworded the line.
    if (list.items.some((item) => /spec-review (?:status|strip)/.test(String(item)))) continue;
    list.add(document.createNode(line));
    isChanged = true;
  }
  if (!isChanged) return text;
  const edited = document.toString({ lineWidth: 0, flowCollectionPadding: false });
  return text.includes("\r\n") ? edited.replace(/\r?\n/g, "\r\n") : edited;
}
