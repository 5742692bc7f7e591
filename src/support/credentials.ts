import type { Span } from "./splice.js";

export interface Secret extends Span {
  kind: string;
  /** Where the part that must never be repeated begins. What comes before only names the kind. */
  hiddenFrom: number;
  /** The format proves it is a credential, rather than the name beside it. */
  isCertain: boolean;
}

// Each pattern's one group is the secret part, and ends the match.
const FORMATS: [kind: string, pattern: RegExp, isCertain: boolean][] = [
  ["an AWS access key", /\b(?:AKIA|ASIA)([A-Z0-9]{16})\b/g, true],
  ["a GitHub token", /\b(?:gh[pousr]_|github_pat_)(\w{30,255})/g, true],
  ["a GitLab token", /\bglpat-([\w-]{20,255})/g, true],
  ["a Slack token", /\bxox[abeprs]-([A-Za-z0-9-]{20,255})/g, true],
  ["a Slack webhook", /\bhooks\.slack\.com\/services\/(T\w{8,12}\/B\w{8,12}\/\w{20,40})/g, true],
  ["a Stripe key", /\b[sr]k_live_([A-Za-z0-9]{16,255})/g, true],
  ["an API key", /(?<![\w-])sk-(?:proj-|ant-)?((?=[\w-]{0,80}[A-Z])[\w-]{32,255})/g, true],
  ["a Google API key", /\bAIza([\w-]{35})/g, true],
  ["an npm token", /\bnpm_([A-Za-z0-9]{36})/g, true],
  [
    "a private key",
    /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?:\s|\\n){1,20}([A-Za-z0-9+/]{40}(?:[A-Za-z0-9+/=\s]|\\n){0,8000})/g,
    true,
  ],
  [
    "a password in a URL",
    /:\/\/(?!user(?:name)?:)[\w.%-]{0,64}:([^\s:@/`"'<>{}$]{8,128})(?=@[\w.-])/g,
    false,
  ],
  [
    "a secret value",
    /(?:password|passwd|secret|(?:secret|api|access)[_-]?key|(?:auth|access|api)[_-]?token)["'`]? {0,3}[:=] {0,3}["'`]?([\w+/!@#%^&*=-]{12,128})(?![\w(.])/gi,
    false,
  ],
];

export const STAND_IN =
  /example|sample|dummy|fake|placeholder|redacted|change[_-]?me|your[_-]|xxxx|\*\*\*|(.)\1{5}/i;
const WEAK_STAND_IN = /passw|secret|token|test|12345|abcde|qwert/i;

function looksReal(value: string, isCertain: boolean): boolean {
  if (STAND_IN.test(value)) return false;
  if (isCertain) return new Set(value).size >= 8;
  const isIdentifier = /^(?:[a-z]+\d*[_-])+[a-z\d]+$|^[A-Z\d]+(?:_[A-Z\d]+)+$/.test(value);
  return /\d/.test(value) && /[a-z]/i.test(value) && !isIdentifier && !WEAK_STAND_IN.test(value);
}

/** Real-looking credentials, in no order. They may overlap. */
export function matchCredentials(text: string): Secret[] {
  const found: Secret[] = [];
  for (const [kind, pattern, isCertain] of FORMATS) {
    for (const match of text.matchAll(pattern)) {
      const value = match[1] ?? "";
      const hiddenFrom = match.index + match[0].length - value.length;
      const end = hiddenFrom + value.trimEnd().length;
      if (
        looksReal(
          kind === "a private key" ? value.slice(0, 40).replace(/A+/g, "A") : value,
          isCertain,
        )
      ) {
        found.push({ kind, isCertain, start: match.index, hiddenFrom, end });
      }
    }
  }
  return found;
}

/** What is sure enough to report, in document order and never overlapping. Far more is masked. */
export function findSecrets(text: string): Secret[] {
  const found = matchCredentials(text);
  found.sort((a, b) => a.end - b.end || Number(b.isCertain) - Number(a.isCertain));
  const kept: Secret[] = [];
  for (const secret of found) if (secret.start >= (kept.at(-1)?.end ?? 0)) kept.push(secret);
  return kept;
}
