import { findSecrets } from "../support/secrets.js";
import type { Rule } from "./rule.js";
import { fence } from "./support/examples.js";

// Put together here so that secret scanners do not take the examples for a leak.
const AWS_KEY = ["AKIA", "Q7RW2ZP4", "LM9XT3VB"].join("");

export const credential: Rule = {
  id: "credential",
  reviewer: "SecurityReviewer",
  severity: "CRITICAL",
  summary:
    "A real-looking key, token or password. The value is masked wherever the finding appears.",
  check: ({ body }) =>
    findSecrets(body.text).map(({ kind, isCertain, start, hiddenFrom, end }) => ({
      key: body.text.slice(hiddenFrom, end),
      at: { start, end },
      severity: isCertain ? undefined : "MEDIUM",
      message: `This looks like ${kind}, and anyone who can read the document or its history can use it. Revoke it, and write a stand-in such as \`<secret>\` here.`,
    })),
  valid: [
    "Set `AWS_ACCESS_KEY_ID=AKIAIOSFODNN7EXAMPLE`.",
    fence(
      "yaml",
      "password: $DB_PASSWORD\napi_key: <your-api-key>\nsecret: billing-db-credentials-v2",
    ),
    "Connect to `postgres://app:password@localhost/app`.",
  ],
  invalid: [
    { markdown: `The uploader signs with \`${AWS_KEY}\`.`, says: "an AWS access key" },
    {
      markdown: fence("sh", "psql postgres://app:r8Tq2mZx41@db.internal/app"),
      says: "a password in a URL",
    },
  ],
};
