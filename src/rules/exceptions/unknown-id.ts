// Tells a mistyped id from one that is gone, is yet to come, or belongs to another document.
import { posix } from "node:path";
import { isInLayout } from "../../layouts/index.js";
import { statesRequirements } from "../../layouts/layout.js";
import type { Feature } from "../../layouts/place.js";
import type { Body } from "../../markdown/body.js";
import { type IdUse, isUsualFamily } from "../../markdown/ids.js";
import { includesOtherFiles } from "../../markdown/links.js";
import type { Exception, RuleInput } from "../rule.js";
import { inFeature } from "./exception.js";

const CITES =
  /(?:^|\b(?:requirements?|covers?|meets?|satisf\w+|implements?|validates|realizes|addresses|per|see|is))[\s*_:([|]*$/i;
// These cite other features, the spec as it once stood, or a second spec beside it.
const RECORD = /research|analy|report|review|summary|audit|^(?:spec|plan|tasks)[-_.]/i;
const numberOf = (id: string): number => Number(/\d+/.exec(id)?.[0]);

function isRecord(feature: Feature | undefined): boolean {
  if (feature?.role !== "supporting") return false;
  const inFeature = posix.relative(posix.join(feature.home, feature.feature ?? ""), feature.path);
  return inFeature.split("/").some((name) => RECORD.test(name));
}

/** Every document has its own R1 and U2, so in running prose such an id may be anyone's. */
function isCitation(body: Body, { family, at, passage }: IdUse): boolean {
  const before = body.text.slice(Math.max(at.start - 120, passage.start), at.start);
  return family.endsWith("-") || CITES.test(before.replace(/(?:[A-Z]+\d+(?:,? and |[, ]+))+$/, ""));
}

interface Use {
  body: Body;
  use: IdUse;
}

const before = ({ body, use: { at, passage } }: Use): string =>
  body.text.slice(Math.max(at.start - 60, passage.start), at.start);
const after = ({ body, use: { at, passage } }: Use): string =>
  body.text.slice(at.end, Math.min(at.end + 50, passage.end));

const TWO = "- FR-1: Export\n- FR-2: Import\n\n";

export const DOCUMENT: Exception<RuleInput>[] = [
  {
    name: "A layout's research, reports and reviews",
    example: inFeature("research.md", "- AC-1: Export\n- AC-2: Import\n\nIt meets AC-7."),
    applies: ({ feature }) => isRecord(feature),
  },
  {
    name: "A document that includes other files",
    example: `${TWO}--8<-- "more.md"\n\nIt meets FR-7.`,
    applies: ({ body }) => includesOtherFiles(body),
  },
];

export const UNSHARED_FAMILY: Exception<{ use: IdUse; feature?: Feature }>[] = [
  {
    name: "Outside a layout's requirements, any family but its own and FR, NFR, REQ, AC, SC, US, T and TASK",
    example: inFeature("plan.md", "- RISK-1: Load\n- RISK-2: Cost\n\nSee RISK-7."),
    applies: ({ use, feature }) =>
      isInLayout(feature) && !statesRequirements(feature.role) && !isUsualFamily(use.family),
  },
];

export const OWN_FAMILY: Exception<{ defined: readonly string[]; unknown: readonly IdUse[] }>[] = [
  {
    name: "A family that does not start at 0 or 1",
    example: "- FR-4: Export\n- FR-5: Import\n\nIt meets FR-7.",
    applies: ({ defined: [first = ""] }) => numberOf(first) > 1,
  },
  {
    name: "A family with many undefined ids",
    example: `${TWO}It meets FR-7 and FR-8.`,
    applies: ({ defined, unknown }) =>
      new Set(unknown.map(({ key }) => key)).size > defined.length / 2,
  },
];

export const OWN_USE: Exception<Use>[] = [
  {
    name: "An id with no hyphen, in running prose",
    example: "- R1: Export\n- R2: Import\n\nThe R7 camera is supported.",
    applies: ({ body, use }) => !isCitation(body, use),
  },
];

export const USE: Exception<Use>[] = [
  {
    name: "A spare story number for set-up or polish",
    example: "- US1: Export\n- US2: Import\n\n## Setup\n\nThis covers US0.",
    applies: ({ body, use }) =>
      use.family === "US" &&
      /set-?up|foundation|polish|cross-cutting/i.test(body.sectionAt(use.at.start).title),
  },
  {
    name: "In a block quote",
    example: `${TWO}> It meets FR-7.`,
    applies: ({ use }) => use.passage.isQuoted,
  },
  {
    name: "An id that is gone",
    example: `${TWO}It met FR-3, now withdrawn.`,
    applies: (use) =>
      /\b(?:was|no)\W{0,4}$|\b(?:removed|dropped|retired|former\w*|replaces|supersedes)\b[^.]{0,20}$/i.test(
        before(use),
      ) ||
      /^[^.]{0,30}\b(?:removed|dropped|withdrawn|retired|superseded|deleted)\b/i.test(after(use)),
  },
  {
    name: "An id that is yet to come",
    example: `${TWO}We may add FR-3.`,
    applies: (use) => /\b(?:next|add|new)\W{0,4}$/i.test(before(use)),
  },
  {
    name: "An example",
    example: `${TWO}Each task cites one (e.g., FR-3).`,
    applies: (use) =>
      /\be\.g\W{0,4}$|[(（](?:e\.g|for example|such as|例|예|(?:p\. ?)?e[jx]\b|z\. ?B|напр)[^)）]*$/i.test(
        before(use),
      ),
  },
  {
    name: "Beside a file's name or a link",
    example: `${TWO}It meets FR-7 (billing.md).`,
    applies: (use) =>
      /\.mdx?\b|\]\(/i.test(before(use)) || /^[^.]*(?:\.mdx?\b|\]\()/i.test(after(use)),
  },
  {
    name: "An id of another spec or feature",
    example: `${TWO}It meets FR-7 of the billing spec.`,
    applies: (use) =>
      /['’]s\W+$|\b(?:brainstorm|origin|upstream|parent)\b|\b(?:spec|feature|phase|epic)[ -]?#?\d{3}|(?<![\w-])\d{3}(?:-[a-z]|\W{1,3}$)/i.test(
        before(use),
      ) || /^\W{0,3}(?:of|from|in) (?:the |spec|feature|\d{3})/i.test(after(use)),
  },
];

export const EXCEPTIONS: readonly Exception[] = [
  ...DOCUMENT,
  ...UNSHARED_FAMILY,
  ...OWN_FAMILY,
  ...OWN_USE,
  ...USE,
];
