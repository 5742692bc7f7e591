import { type Body, perBody } from "../../markdown/body.js";
import { findSecrets, maskSecrets } from "../../support/secrets.js";

export const secretsOf = perBody((body) => findSecrets(body.text));

/** Each is looked for in every comment, so their number is bounded. Known formats are masked regardless. */
const MAX_SECRET_VALUES = 200;
const secretValuesOf = perBody((body) =>
  [
    ...new Set(secretsOf(body).map(({ hiddenFrom, end }) => body.text.slice(hiddenFrom, end))),
  ].slice(0, MAX_SECRET_VALUES),
);

/** Hides the document's credentials in text that is about to be stored or shown. */
export function masked(body: Body, text: string): string {
  return maskSecrets(text, secretValuesOf(body));
}
