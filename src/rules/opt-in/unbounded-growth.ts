import type { RuleCheck } from "../rule.js";
import { type Claim, compile, findClaims } from "./support/claims.js";

const RETRIES = compile(
  "^\\W*(?:max(?:imum)? )?retries\\W+(?:unlimited|unbounded|infinite)\\b",
  "\\bretr(?:y|ies|ied|ying)\\b.{0,40}\\b(?:indefinitely|for ?ever|endlessly|until (?:it|they|the \\w+) succeeds?|until success\\w*|(?<negation>without (?:a |any )?limit|with no (?:upper )?(?:limit|cap|maximum)))",
  "\\b(?:unlimited|infinite|unbounded) (?:number of )?retries|\\bretries (?:is|are) (?:unlimited|unbounded)",
  "\\b(?<negation>no) (?:limit|cap|maximum) on (?:the number of )?retries",
);
const STORES = compile(
  "\\b(?:cache|queue|buffer)s?\\b.{0,30}\\b(?:(?:is|are|be) (?:unbounded|unlimited)|grows? (?:indefinitely|for ?ever)|(?<negation>grows? without (?:bound|limit)|ha(?:s|ve) no (?:size limit|maximum size|upper bound|eviction)))",
  "\\b(?:uses?|in|into|on|onto|keeps?|is) an unbounded (?:[\\w-]+ )?(?:cache|queue|buffer)\\b",
  "\\b(?:cache\\w*|entries)\\b.{0,30}\\b(?:is|are) (?<negation>never) evicted",
  "\\b(?<negation>no) (?:limit|cap|bound) on the (?:(?:size|length) of the (?:cache|queue|buffer)|(?:cache|queue|buffer)(?:'s)? (?:size|length))",
  "^\\W*(?:cache|queue|buffer)(?: size| length)?\\W+(?:unbounded|unlimited)\\b",
);
// Something else in the sentence bounds it.
const IS_BOUNDED =
  /\b(?:at most|up to|bounded by|limited (?:by|to)|capped|deadline|(?<!no )TTL|expire\w*|but|only|or (?:until|\w+ (?:else|is|changes))|can|may|might)\b/i;

const CLAIMS: Claim[] = [
  {
    key: "retries",
    hint: /retr[yi]/i,
    patterns: RETRIES,
    message:
      "Retries with no end pile up behind a permanent failure, and add load to whatever is failing. Set a limit, and say what happens after it.",
  },
  {
    key: "store",
    hint: /cache|queue|buffer|evicted/i,
    patterns: STORES,
    message:
      "With no bound, this grows until memory or disk runs out. Set a size, and say what is evicted or refused when it is full.",
  },
];

export const unboundedGrowth: RuleCheck = {
  keysAreKinds: true,
  check: ({ body }) => findClaims(body, CLAIMS, IS_BOUNDED),
  valid: [
    "Jobs are not retried indefinitely.",
    "If the queue is unbounded, memory could run out.",
    "The cache has no size limit, but holds at most one entry for each country.",
  ],
  invalid: [
    { markdown: "Jobs wait in an unbounded queue, so callers never wait.", says: "Set a size" },
    { markdown: "- **Queue size:** unlimited", says: "Set a size" },
    { markdown: "If a delivery fails, it is retried indefinitely.", says: "Set a limit" },
    { markdown: "Events wait in an unbounded in-memory queue.", says: "Set a size" },
    { markdown: "Cache entries are never evicted.", says: "Set a size" },
  ],
};
