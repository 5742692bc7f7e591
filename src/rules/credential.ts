import type { Body } from "../markdown/body.js";
import { lineAround } from "../markdown/prose.js";
import { findSecrets, type Secret } from "../support/credentials.js";
import type { Rule } from "./rule.js";
import { fence } from "./support/examples.js";
import { headingTrail, leadIn } from "./support/sentences.js";

// Put together here so that secret scanners do not take the examples for a leak.
const AWS_KEY = ["AKIA", "Q7RW2ZP4", "LM9XT3VB"].join("");

const TEST_DATA = /\b(?:vectors?|fixtures?|test (?:cases?|data|keys?)|known[- ]answer)\b/i;
const ILLUSTRATION =
  /\b(?:examples?|samples?|e\.g|tests?|testing|mock\w*|fake|dummy|quick ?start)\b/i;
// The last is "Hello!" in base 32, the usual example of a one-time password's seed.
const STOCK_VALUE = /p[a@]ss|secure|s[e3]cr[e3]t|admin|canary|abcdef|JBSWY3DP/i;
const WORD = /[A-Z]?[a-z]{3,}/g;
const OPEN_ASSERTION = /(?:\b(?:expect|assert\w*) ?[(.!][^)]*|\bassert [^)\n]*)$/;
const NAMED_FOR_TESTS = /(?<![A-Za-z])(?:test|TEST|fixture|FIXTURE)|[a-z]Test[A-Z]/;
const FOR_A_SERVER = /gemini|gen(?:erative)?[_ -]?(?:ai|language)|\bGOOGLE_API_KEY|secret|server/i;
const HANDLES_SECRETS = /redact|mask|detect|saniti[sz]|scrub|leak/i;

/** The start of the assertion that the offset is an argument of, if it is one. */
function assertionAt(body: Body, offset: number): string | undefined {
  if (body.blockAt(offset)?.node.type !== "code") return undefined;
  return OPEN_ASSERTION.exec(body.text.slice(Math.max(offset - 200, 0), offset))?.[0];
}

/** In any language, a made-up value is mostly words, and a generated one is not. */
function isMostlyWords(value: string): boolean {
  const words = value.match(WORD)?.filter((run) => /[aeiou]/i.test(run)) ?? [];
  return words.join("").length >= value.replace(/^\*+/, "").length / 2;
}

/** These are still masked, which costs nothing if the guess is wrong. */
function isMadeUp(body: Body, { kind, isCertain, start, hiddenFrom, end }: Secret): boolean {
  const value = body.text.slice(hiddenFrom, end);
  if (/123456|abcdef|abc123|a1b2c3|\b(?:test|fixture)-/i.test(value.slice(0, 60))) return true;
  if (HANDLES_SECRETS.test(assertionAt(body, start) ?? "")) return true;
  const context = `${headingTrail(body, start)} ${leadIn(body, start)}`;
  // Anyone can make a key pair for a test; a service's token was issued to someone.
  if (isCertain) {
    const [name] = lineAround(body, { start, end });
    return kind === "a private key" && (TEST_DATA.test(context) || NAMED_FOR_TESTS.test(name));
  }
  return (
    TEST_DATA.test(context) ||
    ILLUSTRATION.test(context) ||
    STOCK_VALUE.test(`${value} ${Buffer.from(value, "base64")}`) ||
    (kind === "a secret value" && isMostlyWords(value)) ||
    /^@(?:localhost|127\.|[\w.]*example\.)/.test(body.text.slice(end, end + 60))
  );
}

/** Whether the shape of a secret proves a leak. */
function isProven(body: Body, secret: Secret): boolean {
  // Google's keys for maps, Firebase and players are made to ship in web pages and apps.
  const mayBePublic =
    secret.kind === "a Google API key" &&
    !FOR_A_SERVER.test(`${leadIn(body, secret.start)} ${lineAround(body, secret)[0]}`);
  // A test needs a token of the right shape.
  return secret.isCertain && !mayBePublic && !assertionAt(body, secret.start);
}

export const credential: Rule = {
  id: "credential",
  reviewer: "SecurityReviewer",
  severity: "CRITICAL",
  summary:
    "A real-looking key, token or password. The value is masked wherever the finding appears.",
  notes:
    "A token inside a test's assertion is MEDIUM. So is a Google API key, since many are made to be public, unless its line or the text that leads to it names Gemini, `GOOGLE_API_KEY`, a server or a secret.",
  check: ({ body }) =>
    findSecrets(body.text)
      .filter((secret) => !isMadeUp(body, secret))
      .map((secret) => ({
        key: body.text.slice(secret.hiddenFrom, secret.end),
        at: { start: secret.start, end: secret.end },
        severity: isProven(body, secret) ? undefined : "MEDIUM",
        message: `This looks like ${secret.kind}, and anyone who can read the document or its history can use it. Revoke it, and write a stand-in such as \`<secret>\` here.`,
      })),
  valid: [
    "Write `DB_PASSWORD=CANARY_MARKER_7f21`, and look for it in the output.",
    "- access_token = **ES384-signed JWT**, valid for an hour",
    "Set `AWS_ACCESS_KEY_ID=AKIAIOSFODNN7EXAMPLE`.",
    fence(
      "yaml",
      "password: $DB_PASSWORD\napi_key: <your-api-key>\nsecret: billing-db-credentials-v2",
    ),
    fence("json", '{ "password": "NeuesKennwort456" }'),
    fence("sh", "CRON_SECRET=any-32-random-characters"),
    fence("js", `expect(redact("${AWS_KEY}")).toBe("***");`),
    "It logs `redis://app:s3cr3tpw@cache:6379` and `otpauth://totp/a?secret=JBSWY3DPEHPK3PXP`.",
    fence("yaml", "password: cGFzc3dvcmQ="),
    "Connect to `postgres://app:password@localhost/app`.",
  ],
  invalid: [
    { markdown: `The uploader signs with \`${AWS_KEY}\`.`, says: "an AWS access key" },
    {
      markdown: fence("sh", "psql postgres://app:r8Tq2mZx41@db.internal/app"),
      says: "a password in a URL",
    },
    { markdown: "Set `DB_PASSWORD=WINTER_FALCON_7f21`.", says: "a secret value" },
    { markdown: fence("yaml", "password: r8Tq2mZx41Lk9w"), says: "a secret value" },
    {
      markdown: fence("md", `${fence("sh", "make")}\n\nUse ${AWS_KEY}.`),
      says: "an AWS access key",
    },
  ],
};
