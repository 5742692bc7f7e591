import type { RuleCheck } from "../rule.js";
import { compile, findClaims } from "./support/claims.js";

const PLAIN = /(?:in |as )?(?:plain[ -]?text|clear[ -]?text|the clear|unhashed|base64)/.source;
const FAST = /(?:MD5|SHA-?(?:1|2|256|512)?)(?![\w-])/.source;
const PASSWORD = /\bpasswords?\b(?![ -](?:reset|recovery|manager|less))/.source;
const STORE = /\b(?:stor(?!age)|sav|ke[pe]|persist|writ|h[eo]ld)\w*/.source;

const PATTERNS = compile(
  `${PASSWORD} (?:is|are|will) (?<negation>not) (?:be )?hashed(?=\\s*(?:[.,;]|$|before stor|at rest))`,
  `\\bpassword_(?:hash|digest)\\b.{0,50}\\b${FAST}`,
  `\\bbase64[ -]encodes? (?:the |each )?${PASSWORD}.{0,20}${STORE}`,
  `${PASSWORD}.{0,40}${STORE}.{0,50}\\b${PLAIN}`,
  `${STORE}.{0,30}${PASSWORD}.{0,40}\\b${PLAIN}`,
  `${STORE}.{0,20}\\b${PLAIN} ${PASSWORD}`,
  `${PASSWORD}.{0,40}\\b(?:hash|stor)\\w*.{0,30}\\b${FAST}`,
  `\\bhash\\w*.{0,20}${PASSWORD}.{0,20}\\b${FAST}`,
  `${STORE}.{0,30}\\b${FAST}.{0,25}(?:of (?:the |each |their )?(?:user's )?|\\()${PASSWORD}`,
);

const IS_SOUND =
  /bcrypt|scrypt|argon|pbkdf|crypt\b|breach|pwned|anonymity|one-time|\b(?:token|link|code)s?\b/i;
const MESSAGE =
  "Stored like this, passwords can be read or cheaply guessed by anyone who gets a copy of the data. Use a slow, salted hash such as Argon2id or bcrypt.";

export const weakPasswordStorage: RuleCheck = {
  keysAreKinds: true,
  // A listing that hashes a password is as often speaking some other system's protocol.
  check: ({ body }) =>
    findClaims(
      body,
      [{ key: "passwords", hint: /password/i, patterns: PATTERNS, message: MESSAGE }],
      IS_SOUND,
    ),
  valid: [
    "Passwords are never stored in plain text.",
    "The peer expects `MD5(password + email)` in its login request.",
    "Storing passwords in plain text is forbidden.",
    "Passwords are hashed with PBKDF2 and SHA-256.",
    "The password reset token is stored as a SHA-256 hash.",
    "## Alternatives considered\n\nPasswords are hashed with MD5.",
    "The service must not:\n\n- store passwords in plain text",
  ],
  invalid: [
    {
      markdown: "| Column | Holds |\n| - | - |\n| `password_hash` | MD5, in hex |",
      says: "Argon2id",
    },
    {
      markdown: "Passwords are stored in plain text so that support can read them.",
      says: "Argon2id",
    },
    { markdown: "We hash each password with SHA-256.", says: "slow, salted hash" },
  ],
};
