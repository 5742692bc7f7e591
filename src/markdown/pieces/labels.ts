import { normalizeIdentifier } from "micromark-util-normalize-identifier";
import type { Construct, Extension } from "micromark-util-types";
import { digest } from "../../support/digest.js";

/** The link and footnote labels that a whole document defines. Footnotes' begin with `^`. */
export type Labels = ReadonlySet<string>;

let current: Labels | undefined;

/** micromark asks its lists of labels only `includes`, and pushes to them. */
function asList(labels: Labels, prefix: string): string[] {
  return Object.assign([], { includes: (label: string) => labels.has(prefix + label) });
}

/** Never matches: at a `[` it tells the parser of definitions in other pieces of the document. */
const lendLabels: Construct = {
  tokenize(_effects, _ok, nok) {
    if (current) {
      this.parser.defined = asList(current, "");
      this.parser.gfmFootnotes = asList(current, "^");
    }
    return nok;
  },
};

export const knownLabels: Extension = { text: { 33: lendLabels, 91: lendLabels } };

export function withLabels<T>(labels: Labels, parse: () => T): T {
  current = labels;
  try {
    return parse();
  } finally {
    current = undefined;
  }
}

export function labelOf({ type, identifier }: { type: string; identifier: string }): string {
  return (type.startsWith("footnote") ? "^" : "") + normalizeIdentifier(identifier);
}

/** Nearly always right, and checked against the tree afterwards. */
export function guessLabels(text: string): Labels {
  return new Set(
    [...text.matchAll(/^[ >]{0,3}\[([^[\]\r\n]{1,999})\]:/gm)].map(([, label = ""]) =>
      normalizeIdentifier(label),
    ),
  );
}

const keys = new WeakMap<Labels, string>();

/** A digest of the labels that the parser is being given, for the key of a cached piece. */
export function labelsKey(): string {
  if (current && !keys.has(current)) keys.set(current, digest([...current]));
  return (current && keys.get(current)) ?? "";
}
