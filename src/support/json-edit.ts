import { applyEdits, type JSONPath, modify } from "jsonc-parser";

/** Sets one value in the text's own indentation, or else in `fallbackIndent`. The rest stays as written. */
export function withJsonValue(
  text: string,
  path: JSONPath,
  value: unknown,
  fallbackIndent?: string,
): string {
  const json = text.replace(/^\ufeff/, "");
  const indent = /^[ \t]+(?=")/m.exec(json)?.[0] ?? fallbackIndent;
  const formattingOptions = indent
    ? { insertSpaces: !indent.startsWith("\t"), tabSize: indent.length }
    : undefined;
  const edits = modify(json, path, value, { formattingOptions });
  return text.slice(0, text.length - json.length) + applyEdits(json, edits);
}
