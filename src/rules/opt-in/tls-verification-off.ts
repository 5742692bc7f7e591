import type { RuleCheck } from "../rule.js";
import { fence } from "../support/examples.js";
import { compile, findClaims, findInCode } from "./support/claims.js";

const CHECK =
  /(?:(?:TLS|SSL)(?: certificate| cert)?|certificate|hostname) (?:verification|validation|checks?|checking)/
    .source;
const SWITCH =
  /\bverify(?:_ssl)? ?= ?False|InsecureSkipVerify: ?true|rejectUnauthorized: ?false|NODE_TLS_REJECT_UNAUTHORIZED\W{1,12}0\b|insecure_skip_verify: ?true|\bcurl (?:-[fsSL]{0,4}k[fsSL]{0,4}|--insecure) /;

const PATTERNS = compile(
  `\\b(?:disabl|skip|bypass|ignor|(?:turn|switch)\\w* off)\\w* (?:the |all )?${CHECK}`,
  `${CHECK}.{0,30}\\b(?:is|be|stays?|remains?) (?:disabled|skipped|(?:turned |switched )?off)\\b`,
  `\\bcertificates? (?:is|are|will) (?<negation>not) (?:be )?(?:verified|validated|checked)`,
  `\\b(?<negation>do(?:es)? not|will not) (?:verify|validate) (?:the )?(?:\\w+(?:'s)? ){0,2}certificates?`,
  `(?:\\b(?:sets?|uses?|with|pass(?:es)?) |^[^\`]{0,20})\`[^\`]{0,20}(?:${SWITCH.source})`,
  "\\b(?:accepts?|trusts?) (?:any|all) (?:(?:server|TLS|SSL) )?certificates?(?! (?:signed|issued|from|that|in)\\b)",
);

// An option that is off by default, or a set-up that never sees real traffic.
const IS_CONTAINED =
  /\b(?:tests?|testing|local(?:ly|host)?|dev|development|debug\w*|option(?:al|s)?|opt|can|may|allows?|pinn\w+|to (?:disable|skip))\b/i;
const MESSAGE =
  "With certificate checks off, anyone on the network path can pose as the server and read or alter the traffic. Keep them on, and trust a private CA if the certificate is self-signed.";

export const tlsVerificationOff: RuleCheck = {
  keysAreKinds: true,
  check: ({ body }) => [
    ...findClaims(
      body,
      [
        {
          key: "tls",
          hint: /certificate|TLS|SSL|verify|unauthorized|curl/i,
          patterns: PATTERNS,
          message: MESSAGE,
        },
      ],
      IS_CONTAINED,
    ),
    ...findInCode(body, SWITCH, IS_CONTAINED, { key: "tls", message: MESSAGE }),
  ],
  valid: [
    "Clients must not disable TLS verification.",
    "In local development, certificate validation is disabled.",
    `Never do this:\n\n${fence("python", "get(url, verify=False)")}`,
  ],
  invalid: [
    {
      markdown: "The partner's certificate is self-signed, so TLS verification is disabled.",
      says: "pose as the server",
    },
    { markdown: "The worker does not verify the server's certificate.", says: "Keep them on" },
    { markdown: fence("python", "post(url, json=event, verify=False)"), says: "private CA" },
  ],
};
