import type { RuleCheck } from "../rule.js";
import { type Claim, compile, findClaims, findInCode } from "./support/claims.js";

const SECRET =
  /\b(?:passwords?|(?:api|secret|private|signing)[ _-]keys?|(?:access|auth|bearer|session|refresh|api)[ _-]tokens?|(?:client|signing|shared)[ _-]secrets?|authorization`? headers?)\b(?![ `'-]*(?:s\b|ids?|names?|prefix|hash|fingerprint|reset|change|rotation|usage|creation|expir|attempt|failure|event|polic))/
    .source;
const QUERY =
  /\/[\w./{}:-]{0,100}\?(?:\w{1,30}=[^\s&]{0,60}&){0,5}(?:password|api_?key|(?:access|auth|session)_token|client_secret)=/i;
const REQUEST_LINE = new RegExp(`\\b(?:GET|POST|PUT|DELETE) ${QUERY.source}`);
const URL_MESSAGE =
  "A secret in a URL is copied into access logs, browser history and `Referer` headers. Send it in a header or in the body.";
const IN_URL = compile(
  `${SECRET}.{0,40}\\b(?:in|as|via|to) (?:the |a |an )?(?:\`?\\w+\`? )?(?:URL|query[ -](?:string|param\\w*))`,
  QUERY.source,
);
const IN_LOG = compile(
  `\\blogs? the (?:\\w+(?: \\w+)?(?:,| and|, and) (?:the )?){1,4}(?:\\w+ )?${SECRET}`,
  `\\b(?:print|write|dump|record)\\w*\\b.{0,60}${SECRET}.{0,40}\\b(?:to|in|into) (?:the |our )?(?:\\w+ )?logs?\\b`,
  `${SECRET}.{0,30}\\b(?:is|are|be|gets?) (?:also )?(?:logged(?! (?:in|out|on))|(?:written|printed|recorded|included) (?:to|in) (?:the |our )?(?:\\w+ )?logs?)\\b`,
  `\\b(?:logs?|logging|logged)\\b(?! (?:in|out|on)|-)(?: (?:the|each|every|all|full|raw|their|its|user's)){1,3} ${SECRET}`,
  `\\b(?:logs?|logging|logged)\\b(?! (?:in|out|on)|-).{0,60}\\b(?:includ\\w+|contains?)(?: (?:the|their|its|full|raw|user's)){0,3} ${SECRET}`,
);
const IS_REDUCED =
  /\b(?:hash\w*|last (?:four|4)|prefix|fingerprint|truncat\w+|id of|single-use|one-time|except|exclud\w+|omit\w*)\b/i;

// The patterns are slow to compile, so they wait for a sentence that names a secret.
const subject = new RegExp(`${SECRET}|\\?\\w+=`, "i");

const CLAIMS: Claim[] = [
  {
    key: "url",
    subject,
    hint: /URL|query|\?\w+=/i,
    patterns: IN_URL,
    message: URL_MESSAGE,
  },
  {
    key: "log",
    subject,
    hint: /\blog/i,
    patterns: IN_LOG,
    message:
      "Logs are kept longer and read more widely than secrets should be, so whoever reads them could use this one. Log an id or a short fingerprint instead.",
  },
];

export const secretExposure: RuleCheck = {
  keysAreKinds: true,
  check: ({ body }) => [
    ...findClaims(body, CLAIMS, IS_REDUCED),
    ...findInCode(body, REQUEST_LINE, IS_REDUCED, { key: "url", message: URL_MESSAGE }),
  ],
  valid: [
    "API keys are never logged.",
    "We log the API key id.",
    "Users log in with their password.",
    "Do not put the access token in the URL.",
  ],
  invalid: [
    { markdown: "The browser is sent to `/done?state=1&access_token=…`.", says: "in a header" },
    { markdown: "Log the tenant and the signing secret of each call.", says: "Log an id" },
    { markdown: "Clients pass the API key as a query parameter.", says: "in a header" },
    { markdown: "We log each request, including the Authorization header.", says: "Log an id" },
  ],
};
