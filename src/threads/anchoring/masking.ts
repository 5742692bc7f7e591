import { type Body, perBody } from "../../markdown/body.js";
import type { HiddenSpan } from "../../support/secret-formats.js";
import { findHidden, maskSecrets } from "../../support/secrets.js";

const hiddenIn = perBody((body) => findHidden(body.text));

/** All that a prompt hides of the document. Each starts with a word that a thread may quote in its place. */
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

/** Hides the document's credentials in text that is about to be stored or shown. */
export function masked(body: Body, text: string): string {
  return maskSecrets(text, hiddenIn(body).values);
}
