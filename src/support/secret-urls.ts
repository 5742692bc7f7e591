import { isPlaceholder, isWords, looksGenerated } from "./secret-values.js";
import type { Span } from "./splice.js";

/** `user:password@` and `user:DB_PASS@` are placeholders, not passwords. */
const isPassword = (value: string): boolean =>
  !(isWords(value) && /pass|pw|secret|token/i.test(value));

// Each pattern's one group is the secret.
const PLACES: [pattern: RegExp, isSecret: (value: string) => boolean][] = [
  // `://user:password@host`, but not `://host:8080/@me`.
  [
    /:\/\/(?![\w.-]{1,100}:\d{2,5}[/?#])[^\s:/"'`]{0,100}:([^\s"'`]{3,200})@(?=[\w[${<])/dg,
    isPassword,
  ],
  [/:\/\/([\w.-]{10,200})(?::[\w-]{0,20})?@/dg, looksGenerated],
  // A webhook's address is all that it takes to post to it.
  [/:\/\/[\w./-]{0,80}hook[\w./-]{0,120}\/([\w-]{20,200})/dg, looksGenerated],
  [/\s(?:-u|--user)[ =]["']?[\w.@-]{1,100}:([^\s"'`]{6,200})/dg, (value) => !isWords(value)],
  [/\bBearer ([\w.~+/-]{8,8000}(?<!\.)={0,2})/dg, (value) => !isWords(value)],
  [
    /\bBasic ([A-Za-z\d+/]{8,2000}={0,2})/dg,
    (value) => /^[ -~]*:[ -~]*$/.test(Buffer.from(value, "base64").toString()),
  ],
  // A JSON Web Token is a bearer token wherever it stands.
  [/(?<![\w-])eyJ[\w-]{10,2000}\.([\w-]{10,8000}\.[\w-]{10,2000})/dg, () => true],
];

/** The credentials of a request: in its URL, or in its `Authorization` header. */
export function findInRequests(text: string): Span[] {
  return PLACES.flatMap(([pattern, isSecret]) =>
    [...text.matchAll(pattern)].flatMap(({ 1: value = "", indices }) => {
      const [start = 0, end = 0] = indices?.[1] ?? [];
      return isSecret(value) && !isPlaceholder(value) ? { start, end } : [];
    }),
  );
}
