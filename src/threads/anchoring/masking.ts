import { type Body, perBody } from "../../markdown/body.js";
import { countWhile } from "../../support/collections.js";
import type { HiddenSpan } from "../../support/secret-formats.js";
import { findHidden, maskEverywhere, maskSecrets } from "../../support/secrets.js";

const hiddenIn = perBody((body) => findHidden(body.text));

/** The spans that prompts hide. Each starts at the word before it, such as `password`, which a thread can quote. */
export const secretsOf = perBody((body) => {
  const secrets: HiddenSpan[] = [];
  for (const secret of hiddenIn(body).secrets) {
    const last = secrets.at(-1);
    const from = Math.max(last?.end ?? 0, secret.hiddenFrom - 80);
    const word = body.text.slice(from, secret.hiddenFrom).search(/[A-Za-z][\w-]*\W*$/);
    const hasLabel = secret.start < secret.hiddenFrom && secret.start >= (last?.end ?? 0);
    if (hasLabel) secrets.push({ ...secret });
    // The lines of a private key have nothing to quote between them.
    else if (word < 0 && last?.end === from) last.end = secret.end;
    else secrets.push({ ...secret, start: from + Math.max(word, 0) });
  }
  return secrets;
});

/** The text as a model is shown it, and the way back from a span of that to the body's. */
export const maskedView = perBody((body) => {
  const marks: { at: number; shift: number }[] = [];
  let shift = 0;
  for (const { hiddenFrom, end } of hiddenIn(body).secrets)
    for (const { index, 0: word } of body.text.slice(hiddenFrom, end).matchAll(/\S+/g)) {
      const at = hiddenFrom + index - shift;
      shift += word.length - 1;
      marks.push({ at, shift });
    }
  const toBody = (offset: number): number =>
    offset + (marks[countWhile(marks, ({ at }) => at < offset) - 1]?.shift ?? 0);
  return {
    text: maskEverywhere(body.text),
    span: (start: number, end: number) => ({ start: toBody(start), end: toBody(end) }),
  };
});

/** Hides the document's credentials in text that is about to be stored or shown. */
export function masked(body: Body, text: string): string {
  return maskSecrets(text, hiddenIn(body).values);
}
