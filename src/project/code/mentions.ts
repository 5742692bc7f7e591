import { MARKDOWN_FILE } from "../../markdown/syntax.js";
import { withoutPayloads } from "../../models/payloads.js";
import { groupBy } from "../../support/collections.js";

const MAX_NAMES = 80;
const PATH = /(?<![\w/.:@-])\.{0,2}\/?(?:[\w@.()[\]-]+\/)*[\w@.[\]-]*\w\.[A-Za-z]\w{0,9}(?![\w/])/g;
const COMPOUND =
  /\b(?:[a-z][a-z\d]*(?:[A-Z][a-z\d]*)+|(?:[A-Z]+[a-z\d]+){2,6}[A-Z]*|[A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)+)\b/g;
const IN_CODE = /`[-.]{0,2}([A-Za-z][\w-]{3,60})(?:\(\))?`/g;

/** What looks like a path or a file name, other than a document's, in order of first mention. */
export function pathsIn(text: string): string[] {
  const words = text.split(/\s+/).filter((word) => word.length < 300 && word.includes("."));
  const paths = words
    .flatMap((word) => word.match(PATH) ?? [])
    .map((path) => path.replace(/^[([]+|^(?:\.{1,2}\/)+|^\//g, ""));
  return [...new Set(paths)].filter((path) => !MARKDOWN_FILE.test(path));
}

/** What looks like a name in the code, the most often mentioned first. */
export function namesIn(text: string): string[] {
  const readable = withoutPayloads(text);
  const names = [
    ...(readable.match(COMPOUND) ?? []),
    ...[...readable.matchAll(IN_CODE)].map(([, name = ""]) => name),
  ];
  return [
    ...groupBy(
      names.filter((name) => name.length >= 4 && name.length <= 60),
      (name) => name,
    ),
  ]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_NAMES)
    .map(([name]) => name);
}
