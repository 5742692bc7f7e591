import { posix } from "node:path";
import { isInLayout } from "../layouts/index.js";
import { statesRequirements } from "../layouts/layout.js";
import type { Feature } from "../layouts/place.js";
import { planOf } from "../layouts/plan/plan.js";
import type { Body } from "../markdown/body.js";
import { type IdUse, idsOf, isUsualFamily, labelsOf, mentionsOf } from "../markdown/ids.js";
import { includesOtherFiles } from "../markdown/links.js";
import { code, listOf, sectionName, withContext } from "../markdown/prose.js";
import { groupBy } from "../support/collections.js";
import type { Hit, ProjectFiles, Rule, RuleInput } from "./rule.js";
import { unknownCriteria } from "./support/criteria.js";
import { labelsElsewhere } from "./support/id-sources.js";
import { pathsAs, readAll } from "./support/siblings.js";

// What stands before or after an id that is gone, is yet to come, or belongs to another document.
const EXCUSE_BEFORE =
  /\b(?:was|next|e\.g|no|add|new)\W{0,4}$|\b(?:removed|dropped|retired|former\w*|replaces|supersedes)\b[^.]{0,20}$|[(（](?:e\.g|for example|such as|例|예|(?:p\. ?)?e[jx]\b|z\. ?B|напр)[^)）]*$|\.mdx?\b|\]\(|['’]s\W+$|\b(?:brainstorm|origin|upstream|parent)\b|\b(?:spec|feature|phase|epic)[ -]?#?\d{3}|(?<![\w-])\d{3}(?:-[a-z]|\W{1,3}$)/i;
const EXCUSE_AFTER =
  /^[^.]{0,30}\b(?:removed|dropped|withdrawn|retired|superseded|deleted)\b|^[^.]*(?:\.mdx?\b|\]\()|^\W{0,3}(?:of|from|in) (?:the |spec|feature|\d{3})/i;
const CITES =
  /(?:^|\b(?:requirements?|covers?|meets?|satisf\w+|implements?|validates|realizes|addresses|per|see|is))[\s*_:([|]*$/i;
// These cite other features, the spec as it once stood, or a second spec beside it.
const RECORD = /research|analy|report|review|summary|audit|^(?:spec|plan|tasks)[-_.]/i;
const numberOf = (id: string): number => Number(/\d+/.exec(id)?.[0]);
const wholeOf = (key: string): string => key.replace(/\.\d+$/, "");

function isRecord(feature: Feature | undefined): boolean {
  if (feature?.role !== "supporting") return false;
  const inFeature = posix.relative(posix.join(feature.home, feature.feature ?? ""), feature.path);
  return inFeature.split("/").some((name) => RECORD.test(name));
}

function isExcused(body: Body, { at, passage, family }: IdUse): boolean {
  // Work that belongs to no story is often tagged with a spare number, such as US0.
  const isStoryless =
    family === "US" &&
    /set-?up|foundation|polish|cross-cutting/i.test(body.sectionAt(at.start).title);
  return (
    isStoryless ||
    passage.isQuoted ||
    EXCUSE_BEFORE.test(body.text.slice(Math.max(at.start - 60, passage.start), at.start)) ||
    EXCUSE_AFTER.test(body.text.slice(at.end, Math.min(at.end + 50, passage.end)))
  );
}

/** Every document has its own R1 and U2, so in running prose such an id may be anyone's. */
function isCitation(body: Body, { family, at, passage }: IdUse): boolean {
  const before = body.text.slice(Math.max(at.start - 120, passage.start), at.start);
  return family.endsWith("-") || CITES.test(before.replace(/(?:[A-Z]+\d+(?:,? and |[, ]+))+$/, ""));
}

/** Families that the document itself defines. */
function ownIds(body: Body, unknown: readonly IdUse[]): Hit[] {
  const families = groupBy(idsOf(body), ({ family }) => family);
  return [...groupBy(unknown, ({ family }) => family)].flatMap(([family, uses]) => {
    const definitions = families.get(family)?.filter(({ isDefinition }) => isDefinition) ?? [];
    const ids = [...new Set(definitions.map(({ id }) => id))];
    const [first] = definitions;
    // A family that does not start near 1, or is mostly undefined, is numbered somewhere else.
    if (!first || numberOf(first.id) > 1) return [];
    if (new Set(uses.map(({ key }) => key)).size > ids.length / 2) return [];
    const known = ids.length > 4 ? `${ids[0]} to ${ids.at(-1)}` : listOf(ids);
    return uses
      .filter((use) => isCitation(body, use) && !isExcused(body, use))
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
      .filter((use) => !isExcused(body, use))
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
    if (isRecord(feature) || includesOtherFiles(body)) return [];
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
    // A layout's other documents also number risks, review findings and audits, often in passing.
    const countsAll = !isInLayout(feature) || statesRequirements(feature.role);
    const unknown = idsOf(body).filter(
      (use) =>
        (countsAll || isShared(use) || isUsualFamily(use.family)) &&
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
