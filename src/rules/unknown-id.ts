import { posix } from "node:path";
import { planOf } from "../layouts/plan/plan.js";
import type { Body } from "../markdown/body.js";
import { type IdUse, idsOf, labelsOf, mentionsOf } from "../markdown/ids.js";
import { code, listOf, sectionName, withContext } from "../markdown/prose.js";
import { groupBy } from "../support/collections.js";
import { isExcepted } from "./exceptions/exception.js";
import * as except from "./exceptions/unknown-id.js";
import type { Hit, ProjectFiles, Rule, RuleInput } from "./rule.js";
import { unknownCriteria } from "./support/criteria.js";
import { labelsElsewhere } from "./support/id-sources.js";
import { pathsAs, readAll } from "./support/siblings.js";

const wholeOf = (key: string): string => key.replace(/\.\d+$/, "");

/** Families that the document itself defines. */
function ownIds(body: Body, unknown: readonly IdUse[]): Hit[] {
  const families = groupBy(idsOf(body), ({ family }) => family);
  return [...groupBy(unknown, ({ family }) => family)].flatMap(([family, uses]) => {
    const definitions = families.get(family)?.filter(({ isDefinition }) => isDefinition) ?? [];
    const ids = [...new Set(definitions.map(({ id }) => id))];
    const [first] = definitions;
    if (!first || isExcepted(except.OWN_FAMILY, { defined: ids, unknown: uses })) return [];
    const known = ids.length > 4 ? `${ids[0]} to ${ids.at(-1)}` : listOf(ids);
    return uses
      .filter(
        (use) =>
          !isExcepted(except.OWN_USE, { body, use }) && !isExcepted(except.USE, { body, use }),
      )
      .map(({ id, key, at }) => ({
        // Threads store this key, so it keeps the family as written.
        key: family + key.replace(/^\D+/, ""),
        at: withContext(body, at),
        message: `${code(id)} is never defined: ${sectionName(body, first.at.start)} has ${known}. Name the one that is meant, or add it.`,
      }));
  });
}

function spelledIn(text: string, family: string, spelling: RegExp | undefined): string[] {
  return (spelling ? [...text.matchAll(spelling)] : []).map(([, n]) => family + Number(n));
}

/** Empty if one of the specs cannot be read. */
function idsInSpecs(
  files: ProjectFiles,
  paths: readonly string[],
  family: string,
  spelling: RegExp | undefined,
): ReadonlySet<string> {
  return new Set(
    readAll(files, paths)?.flatMap(({ body }) => [
      ...mentionsOf(body),
      ...spelledIn(body.text, family, spelling),
    ]),
  );
}

/** Families that the feature's requirements define. */
function sharedIds({ body, feature, share }: RuleInput, unknown: readonly IdUse[]): Hit[] {
  const { sharedIds = [], spelledIds = {} } = feature?.layout.notation ?? {};
  return sharedIds.flatMap((family) => {
    const uses = unknown.filter((use) => use.family.replace(/-$/, "") === family);
    if (uses.length === 0) return [];
    const specs = pathsAs(feature?.siblings ?? [], "requirements");
    const spelling = spelledIds[family];
    const known = share(idsInSpecs, specs, family, spelling);
    if (!known.has(`${family}1`)) return [];
    // A plan may add a story of its own, under a heading.
    const own = new Set(body.sections.flatMap(({ title }) => spelledIn(title, family, spelling)));
    const names = listOf(
      specs.map((path) => code(posix.basename(path))),
      2,
    );
    return uses
      .filter(({ key }) => !known.has(wholeOf(key)) && !own.has(wholeOf(key)))
      .filter((use) => !isExcepted(except.USE, { body, use }))
      .map(({ id, key, at }) => ({
        key,
        at: withContext(body, at),
        message: `${code(id)} is never defined, here or in ${names}. Name the one that is meant, or add it.`,
      }));
  });
}

export const unknownId: Rule = {
  id: "unknown-id",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "A requirement, criterion or story id that no document of the feature defines.",
  check(input) {
    const { body, feature } = input;
    if (isExcepted(except.DOCUMENT, input)) return [];
    // The plan rules answer for the tasks that a dependency field names.
    const inFields = new Set(
      planOf(body, feature).flatMap(({ dependsOn, blocks }) =>
        [dependsOn, blocks].flatMap((field) =>
          field ? [body.lines.numberAt(field.at.start)] : [],
        ),
      ),
    );
    const isShared = ({ family }: IdUse): boolean =>
      feature?.layout.notation?.sharedIds?.includes(family.replace(/-$/, "")) ?? false;
    const unknown = idsOf(body).filter(
      (use) =>
        (isShared(use) || !isExcepted(except.UNSHARED_FAMILY, { use, feature })) &&
        !labelsOf(body).has(wholeOf(use.key)) &&
        (isShared(use) || !inFields.has(body.lines.numberAt(use.at.start))),
    );
    const findAmong = (uses: IdUse[]): Hit[] => {
      const isCitedOnly = (use: IdUse): boolean =>
        isShared(use) && feature?.role !== "requirements";
      const own = uses.filter((use) => !isCitedOnly(use));
      return [...sharedIds(input, uses.filter(isCitedOnly)), ...ownIds(body, own)];
    };
    // Most documents have no suspect, and need not read their siblings.
    const sources = findAmong(unknown).length > 0 ? labelsElsewhere(input) : undefined;
    const left = sources
      ? unknown.filter(({ key }) => !sources.some((labels) => labels.has(wholeOf(key))))
      : [];
    return [...findAmong(left), ...unknownCriteria(input)];
  },
  exceptions: except.EXCEPTIONS,
  valid: [
    "- **FR-1:** Export.\n- **FR-2:** Import.\n\nEach task cites its requirement (e.g., FR-1, FR-2, FR-3).",
    "- **FR-1:** Export.\n- **FR-2:** Import.\n\nThe job meets FR-2, hashes with SHA-256, and closes BILL-204. FR-3 was withdrawn.",
  ],
  invalid: [
    {
      markdown: "- **FR-1:** Export.\n- **FR-2:** Import.\n\nThe job meets FR-7.",
      says: "`FR-7` is never defined",
    },
  ],
};
