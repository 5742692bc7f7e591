import { findKnownFormats, type HiddenSpan } from "./secret-formats.js";
import { findLiterals, namesSecret } from "./secret-literals.js";
import { findInRequests } from "./secret-urls.js";
import { isWords, looksGenerated } from "./secret-values.js";
import { type Span, splice } from "./splice.js";

/** Each is looked for in the whole text, so their number is bounded. */
const MAX_REPEATED_VALUES = 200;

const unlabelled = ({ start, end }: Span): HiddenSpan => ({
  start,
  hiddenFrom: start,
  end,
  isCertain: false,
});

function joinOverlaps(secrets: HiddenSpan[]): HiddenSpan[] {
  const joined: HiddenSpan[] = [];
  for (const secret of secrets.sort((a, b) => a.hiddenFrom - b.hiddenFrom)) {
    const last = joined.at(-1);
    if (!last || secret.hiddenFrom >= last.end) {
      joined.push({ ...secret });
      continue;
    }
    last.end = Math.max(last.end, secret.end);
    // In `token = "ghp_…"` two patterns match. Keep the `ghp_` prefix readable, and hide the rest.
    if (secret.isCertain && secret.start <= last.hiddenFrom) last.hiddenFrom = secret.hiddenFrom;
  }
  return joined;
}

function findOwn(text: string): HiddenSpan[] {
  const guessed = [...findLiterals(text), ...findInRequests(text)];
  return joinOverlaps([...findKnownFormats(text), ...guessed.map(unlabelled)]);
}

function withRepeats(text: string, own: HiddenSpan[], values: readonly string[]): HiddenSpan[] {
  const all = [...own];
  for (const value of values.filter(Boolean))
    for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + value.length))
      all.push(unlabelled({ start: at, end: at + value.length }));
  return joinOverlaps(all);
}

/** `postgres` is also a word and `password1` a variable, and hiding each use would spoil the text. */
function isDistinctive(value: string): boolean {
  if (looksGenerated(value) || /^[A-Za-z\d]{16}/.test(value)) return true;
  return value.length >= 8 && !isWords(value) && !namesSecret(value);
}

/** What `maskEverywhere` hides, in order and never overlapping, and the values that it looks for again. */
export function findHidden(text: string): { secrets: HiddenSpan[]; values: string[] } {
  const own = findOwn(text);
  const values = [...new Set(own.map(({ hiddenFrom, end }) => text.slice(hiddenFrom, end)))]
    .filter(isDistinctive)
    .slice(0, MAX_REPEATED_VALUES);
  return { secrets: withRepeats(text, own, values), values };
}

/** Word by word, so that lines keep their numbers. */
function hide(text: string, secrets: readonly HiddenSpan[]): string {
  return splice(
    text,
    secrets.map(({ hiddenFrom: start, end }) => ({
      start,
      end,
      text: text.slice(start, end).replace(/\S+/g, "…"),
    })),
  );
}

/** `known` holds values to hide even where nothing around them says that they are secret. */
export function maskSecrets(text: string, known: readonly string[] = []): string {
  return hide(text, withRepeats(text, findOwn(text), known));
}

/** Also hides repeats: after `password = "x7Kq2mZp"`, a bare `x7Kq2mZp` elsewhere in the text. */
export function maskEverywhere(text: string): string {
  return hide(text, findHidden(text).secrets);
}
