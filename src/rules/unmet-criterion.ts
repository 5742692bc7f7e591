import { openingOf } from "../markdown/prose.js";
import { truncate } from "../support/text.js";
import { termsOf } from "../threads/similarity.js";
import type { Hit, Rule } from "./rule.js";

const GENERIC = termsOf(
  "user users system able given shall allow support provide work correctly get see",
);

const ticket = (...criteria: string[]): Record<string, unknown> => ({
  ".claude/swe-state/doc.json": { stages: { intake: { ticket_file: "ticket.json" } } },
  "ticket.json": { acceptance_criteria: criteria },
});

export const unmetCriterion: Rule = {
  id: "unmet-criterion",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "An acceptance criterion of the ticket whose words hardly appear in the document.",
  check({ body, acceptanceCriteria }) {
    if (acceptanceCriteria.length === 0) return [];
    const present = termsOf(body.text);
    return acceptanceCriteria.flatMap((criterion, index): Hit[] => {
      const terms = [...termsOf(criterion)].filter((term) => !GENERIC.has(term));
      const isCited = new RegExp(`\\bAC[- ]?0*${index + 1}\\b`).test(body.text);
      if (
        isCited ||
        terms.length < 2 ||
        terms.filter((term) => present.has(term)).length > terms.length / 4
      )
        return [];
      const message = `Nothing here mentions the ticket's acceptance criterion "${truncate(criterion, 200)}". Say how it is met, or that it is out of scope.`;
      return [{ key: criterion, at: openingOf(body), message }];
    });
  },
  valid: [
    {
      markdown: "# Export\n\nInvoices are exported as CSV.",
      files: ticket("Users can export an invoice to CSV"),
    },
  ],
  invalid: [
    {
      markdown: "# Export\n\nInvoices are exported as CSV.",
      files: ticket("Every download is written to the audit log"),
      says: "audit log",
    },
  ],
};
