import { groupBy } from "../support/collections.js";
import type { Hit, Rule } from "./rule.js";
import { idsOf } from "./support/ids.js";
import { includesOtherFiles } from "./support/links.js";
import { planOf } from "./support/plan.js";
import { code, listOf, sectionName, withContext } from "./support/prose.js";

// What stands right before or after an id that is gone, or that belongs to another document.
const EXCUSE_BEFORE =
  /\b(?:removed|dropped|retired|former\w*|was|next|e\.g|replaces|supersedes)\W{0,4}$|\.mdx?\b|\]\(/i;
const EXCUSE_AFTER =
  /^\W{0,4}(?:(?:is|was|has been) )?(?:removed|dropped|withdrawn|retired|superseded|deleted)\b|^[^.]*(?:\.mdx?\b|\]\()/i;
const numberOf = (id: string): number => Number(/\d+/.exec(id)?.[0]);

export const unknownId: Rule = {
  id: "unknown-id",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "A reference to a requirement id that is not among those the document defines.",
  check({ body }) {
    if (includesOtherFiles(body)) return [];
    // The plan rules answer for what a dependency field names.
    const inFields = new Set(
      planOf(body).flatMap(({ dependsOn, blocks }) =>
        [dependsOn, blocks].flatMap((field) =>
          field ? [body.lines.numberAt(field.at.start)] : [],
        ),
      ),
    );
    return [...groupBy(idsOf(body), ({ family }) => family).values()].flatMap((uses) => {
      const definitions = uses.filter(({ isDefinition }) => isDefinition);
      const [first] = definitions;
      const defined = new Set(definitions.flatMap(({ key }) => [key, key.replace(/\.\d+$/, "")]));
      const undefinedUses = uses.filter(
        ({ key }) => !defined.has(key) && !defined.has(key.replace(/\.\d+$/, "")),
      );
      // A family that does not start near 1, or is mostly undefined, is numbered somewhere else.
      const isOurs =
        first &&
        defined.size >= 2 &&
        numberOf(first.id) <= 1 &&
        new Set(undefinedUses.map(({ key }) => key)).size <= defined.size / 2;
      if (!isOurs) return [];
      const ids = [...new Set(definitions.map(({ id }) => id))];
      const known = ids.length > 4 ? `${ids[0]} to ${ids.at(-1)}` : listOf(ids);
      return undefinedUses.flatMap(({ id, key, at }): Hit[] => {
        if (
          EXCUSE_BEFORE.test(body.text.slice(Math.max(at.start - 40, 0), at.start)) ||
          EXCUSE_AFTER.test(body.text.slice(at.end, at.end + 50)) ||
          inFields.has(body.lines.numberAt(at.start))
        )
          return [];
        const message = `${code(id)} is never defined: ${sectionName(body, first.at.start)} has ${known}. Name the one that is meant, or add it.`;
        return [{ key, at: withContext(body, at), message }];
      });
    });
  },
  valid: [
    "- **FR-1:** Export.\n- **FR-2:** Import.\n\nThe job meets FR-2, hashes with SHA-256, and closes BILL-204. FR-3 was withdrawn.",
  ],
  invalid: [
    {
      markdown: "- **FR-1:** Export.\n- **FR-2:** Import.\n\nThe job meets FR-7.",
      says: "`FR-7` is never defined",
    },
  ],
};
