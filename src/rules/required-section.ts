import { openingOf } from "../markdown/prose.js";
import { wordsKey } from "../threads/similarity.js";
import type { Rule } from "./rule.js";

const files = { "spec-review.config.json": { requiredSections: ["Rollout"] } };

export const requiredSection: Rule = {
  id: "required-section",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary:
    "A spec with no heading for one of the config's `requiredSections`. There are none by default.",
  check: ({ body, requiredSections }) =>
    requiredSections
      .filter(
        (name) => !body.sections.some(({ title }) => wordsKey(title).includes(wordsKey(name))),
      )
      .map((name) => ({
        key: name,
        at: openingOf(body),
        message: `The project's config requires a "${name}" section, and no heading has that name. Add it.`,
      })),
  valid: [{ markdown: "# Export\n\n## 4. Rollout plan\n\nAll at once.", files }],
  invalid: [
    {
      markdown: "# Export\n\nInvoices are exported as CSV.",
      files,
      says: 'requires a "Rollout" section',
    },
  ],
};
