// Tells a placeholder that was left behind from one that is talked about, or left on purpose.
import { isInLayout } from "../../layouts/index.js";
import type { Feature } from "../../layouts/place.js";
import { type Body, perBody } from "../../markdown/body.js";
import { isInQuotation, matchSpan, type Passage } from "../../markdown/prose.js";
import type { Exception } from "../rule.js";
import { FILLED_LATER, isTemplate } from "../support/unfilled.js";
import { inFeature } from "./exception.js";

// Beside these, TODO is a state of some work.
const STATUS = /\b(?:DONE|IN[_ ]PROGRESS|DOING)\b/;
// Where being undecided is the point.
const OPEN_BY_DESIGN =
  /open (?:issue|item|point)|(?:open|outstanding|pending|remaining) (?:question|decision)|clarification|unresolved|future|follow-?up|next steps|to-?dos?\b|\bTBDs\b|backlog/i;

export const QUESTION = /^\[?NEEDS CLARIFICATION/i;

const SHOWS_SYNTAX = /^!?\[[^\]]*\b(?:links?|text|label|title|images?)\]\((?:url|link)\)/i;
const ABOUT_MARKERS =
  /\b(?:placeholders?|markers?|templates?|replac\w+|remov\w+|resolv\w+|mark(?:s|ed)? (?:with|as))\b/i;

/** It opens a passage or follows a label, and no sentence runs on from it. */
export function standsAsValue(text: string, { index, 0: mark }: RegExpExecArray): boolean {
  return (
    /(?:^[#|\s]*(?:\[.\] )?|[:：][*_]{0,2} ?|\| |\bor )[*_"`[]{0,3}$/.test(
      text.slice(0, index).slice(-200),
    ) &&
    !/^[*_"`\]]{0,3}:?[*_]{0,2} *(?:[\p{Ll}\p{Lo}→=]|None\b|Resol|Items?\b|Markers?\b)/u.test(
      text.slice(index + mark.length, index + mark.length + 30),
    )
  );
}

export interface Found {
  body: Body;
  feature: Feature | undefined;
  passage: Passage;
  match: RegExpExecArray;
}

const before = ({ passage, match }: Found, length = Infinity): string =>
  passage.words.slice(Math.max(match.index - length, 0), match.index);
const after = ({ passage, match }: Found, length = Infinity): string =>
  passage.words.slice(match.index + match[0].length, match.index + match[0].length + length);

/** A bare mark such as TBD, with the 30 characters on each side of it. */
interface Mark extends Found {
  text: string;
  left: string;
  right: string;
  /** Other words stand around it, as they do not in "TODO: …". */
  isWord: boolean;
  /** It follows a label, a full stop or "is". */
  isValue: boolean;
}

const hasStatuses = perBody(({ text }) => STATUS.test(text));

export function toMark(found: Found): Mark {
  const [text, left, right] = [found.match[0], before(found, 30), after(found, 30)];
  const opensNote = /^[*_]{0,2}:|^[\s>)\]-]*$/.test(right) && /^[\W\d]*$/.test(left);
  const isValue =
    /(?:^[#|\s]*(?:\[.\] )?|[:：=|] *|\b(?:is|are|be|still|remains?) +|[.!?] +)[\s*_[]*$/.test(
      before(found, 200).replace(/[*_]/g, ""),
    );
  return { ...found, text, left, right, isValue, isWord: text !== "???" && !opensNote };
}

const followsIs = (mark: Mark): boolean => /\b(?:is|are|still|remains?) +$/.test(before(mark));
const isFilledAfter = (mark: Mark): boolean =>
  mark.feature?.role === "standing" && /^(?::| [—–-]) \p{Lu}\S* (?:\S+ ){4}/u.test(after(mark));
const isBracketed = ({ match }: Found): boolean => match[0].startsWith("[");
const asksQuestion = ({ match }: Found): boolean =>
  /^\[NEEDS CLARIFICATION[:\s-]+\S/i.test(match[0]);

export const DOCUMENT: Exception<Feature | undefined>[] = [
  {
    name: "A template",
    example: { path: "spec-template.md", markdown: "The owner is TBD." },
    applies: isTemplate,
  },
];

export const MARK: Exception<Mark>[] = [
  {
    name: "Question marks that are no value",
    example: "??? note\n\n    A folded block.",
    applies: ({ text, left, passage }) =>
      text === "???" && !/(?:[:=|]|\bis) *$/.test(left) && passage.words.trim() !== text,
  },
  {
    name: "A status, or a mark to replace",
    example: "**Status:** TODO",
    applies: ({ isWord, left }) =>
      isWord && /\b(?:placeholders?|markers?|replac\w+|remov\w+)\b|^\W*status\W+$/i.test(left),
  },
  {
    name: "A choice that is put off on purpose",
    example: "The mapping is TBD in design.",
    applies: ({ isWord, isValue, text, right }) =>
      isWord &&
      /^(?:TB|待)/i.test(text) &&
      (!isValue ||
        /^[*_]* +(?:\(|(?:when|once|in|during|after|until|at|by|based|per|pending|with|depending|later)\b)/.test(
          right,
        )),
  },
  {
    name: "A note in some code",
    example: "Implement the handler and drop its TODO in `api.ts`.",
    applies: ({ isWord, isValue, text, left, right }) =>
      isWord &&
      /^(?:TODO|FIXME)/i.test(text) &&
      (!isValue || (/\p{L}/u.test(left) && /^ \p{Ll}/u.test(right))) &&
      !/^[*_]*:/.test(right),
  },
  {
    name: "A list of marks, or the subject of a phrase",
    example: "禁止：TBD、TODO",
    applies: ({ isWord, left, right }) =>
      isWord &&
      (/^[、，,/] *(?:TODO|TBD|FIXME)|^ +for\b/.test(right) ||
        /(?:TODO|TBD|FIXME)[、，,/] *$/.test(left)),
  },
  {
    name: "`XXX` for any digits or letters",
    example: "Numbers look like 555 XXX 1234.",
    applies: ({ isWord, text, right, passage }) =>
      isWord && text === "XXX" && !/^[:(]/.test(right) && passage.words.trim() !== text,
  },
  {
    name: "After an article or the like",
    example: "Pick a TODO: the oldest.",
    applies: ({ isWord, text, left }) =>
      isWord &&
      text !== "XXX" &&
      /\b(?:an?|the|no|any|each|every|my|your|without|like|as|into|from|status|state|marked|or)\s+$/i.test(
        left,
      ),
  },
  {
    name: "Before a noun that it describes",
    example: "TBD items are shown in grey.",
    applies: ({ isWord, right }) =>
      isWord &&
      /^\s+(?:lists?|items?|comments?|markers?|apps?|notes?|placeholders?|entries|tags?|state|status|column|or|and)\b/i.test(
        right,
      ),
  },
  {
    name: "One of several states",
    example: "Flow: TODO → REVIEW",
    applies: ({ isWord, text, left, right }) =>
      isWord &&
      text !== "XXX" &&
      (/^(?:,| ?(?:→|->|\/)) *[A-Z_]{3,}/.test(right) ||
        /[A-Z_]{3,}(?:,| ?(?:→|->|\/)) *$/.test(left)),
  },
  {
    name: "A state of work, beside `DONE` or `DOING`",
    example: "Export: DONE. Import: TODO.",
    applies: (mark) =>
      mark.text === "TODO" &&
      hasStatuses(mark.body) &&
      (mark.passage.node.type === "tableCell" ||
        STATUS.test(before(mark, 100) + mark.text + after(mark, 96))),
  },
  {
    name: "In a layout's tasks or supporting documents",
    example: inFeature("tasks.md", "The limit is TBD."),
    applies: ({ feature }) =>
      isInLayout(feature) && (feature.role === "tasks" || feature.role === "supporting"),
  },
  {
    name: "In a layout, a sentence that runs on, or a state",
    example: inFeature("spec.md", "The limit is TBD, as the pilot will set it."),
    applies: (mark) =>
      isInLayout(mark.feature) &&
      followsIs(mark) &&
      (mark.text === "TODO" || /^[,;]/.test(after(mark))),
  },
  {
    name: "In a standing spec, a mark with its text written after it",
    example: {
      path: "openspec/specs/export/spec.md",
      markdown: "TBD - Lets users download their invoices as CSV.",
    },
    applies: (mark) =>
      isInLayout(mark.feature) &&
      !followsIs(mark) &&
      isFilledAfter(mark) &&
      !/archiv|sync/i.test(after(mark)),
  },
  {
    name: "In a layout, a field's value, which is mostly an owner or a date",
    example: inFeature("spec.md", "**Owner**: TBD"),
    applies: (mark) => {
      if (!isInLayout(mark.feature) || followsIs(mark) || isFilledAfter(mark)) return false;
      const opensParagraph =
        mark.passage.node.type === "paragraph" && /^[^\p{L}]*$/u.test(before(mark));
      return (
        !opensParagraph ||
        (/^(?:TODO|FIXME)/i.test(mark.text) && !/^[*_]*(?::|\s*$)/.test(after(mark)))
      );
    },
  },
];

export const TEMPLATE_TEXT: Exception<Found>[] = [
  {
    name: "Template text in a block quote",
    example: "> Describe the rollout plan here.",
    applies: ({ passage }) => passage.isQuoted,
  },
  {
    name: "A date that the product fills in",
    example: "The banner says it expires on [date].",
    applies: (found) => /^\[date\]/i.test(found.match[0]) && /\p{Ll} $/u.test(before(found, 80)),
  },
  {
    name: "A button or field in a sketch of a screen",
    example: "Action: [Enter Path...]",
    applies: ({ match: [text] }) =>
      /^\[(?:add|enter)(?: \S+){1,3}\]$/i.test(text) && !/ here\]/i.test(text),
  },
  {
    name: "A whole sentence in brackets",
    example: "[Your gateway solves two problems of the current market.]",
    applies: ({ match }) => /^\[your (?:\S+ ){5}/i.test(match[0]),
  },
  {
    name: "The form of a question, with none asked",
    example: "Write [NEEDS CLARIFICATION: specific question].",
    applies: (found) =>
      asksQuestion(found) && /specific question|: (?:\.{3}|…|question)\]/i.test(found.match[0]),
  },
  {
    name: "Part of a path, or in quotes",
    example: "Reports go to out/[feature name]",
    applies: (found) =>
      isBracketed(found) &&
      !asksQuestion(found) &&
      (/[/"“'-]$/.test(before(found, 1)) || /^(?:[/"”']|[-.]\w)/.test(after(found, 2))),
  },
  {
    name: "A sentence about templates",
    example: "The script replaces [project name].",
    applies: (found) =>
      isBracketed(found) &&
      !asksQuestion(found) &&
      ABOUT_MARKERS.test(`${before(found, 80)} ${after(found, 40)}`),
  },
  {
    name: "Brackets inside a sentence",
    example: "Each mail names [project name] twice.",
    applies: (found) =>
      isBracketed(found) &&
      !asksQuestion(found) &&
      !standsAsValue(found.passage.words, found.match) &&
      (/^\[NEEDS/i.test(found.match[0]) || !/^[\s.*_|]*$/.test(after(found, 40))),
  },
];

export const LAYOUT_MARKER: Exception<Found>[] = [
  {
    name: "A layout's marker in a block quote",
    example: inFeature("plan.md", "> Input: $ARGUMENTS"),
    applies: ({ passage }) => passage.isQuoted,
  },
  {
    name: "A checked point of a report",
    example: inFeature("plan.md", "✅ None left: NEEDS CLARIFICATION"),
    applies: ({ passage }) => /^\W{0,2}[✓✔✅]/u.test(passage.source),
  },
  {
    name: "A variable of the product, in code",
    example: inFeature("plan.md", "Input: `$ARGUMENTS`"),
    applies: ({ passage: { source, words }, match }) =>
      (source[match.index - 1] === "`" && !/^[[<]/.test(match[0])) ||
      words[match.index - 2] === "·",
  },
  {
    name: "A layout's marker that is no value",
    example: inFeature("plan.md", "All NEEDS CLARIFICATION are settled."),
    applies: ({ passage, match }) => !standsAsValue(passage.source, match),
  },
];

/** A passage that holds placeholders. `trail` is the headings above it. */
interface Place {
  body: Body;
  start: number;
  trail: string;
  hasOnlyMarks: boolean;
}

export const PASSAGE: Exception<Place>[] = [
  {
    name: "A table that waits for measurements",
    example: "| Metric | Current |\n| - | - |\n| Start-up | TBD |",
    applies: ({ body, start, hasOnlyMarks }) => {
      const table = body.blockAt(start)?.node;
      const [head] = hasOnlyMarks && table?.type === "table" ? table.children : [];
      return (
        head !== undefined &&
        /\b(?:current|baseline|actual|measured|results?|before|after)\b/i.test(body.sourceOf(head))
      );
    },
  },
  {
    name: "Under open questions, future work or the like",
    example: "## Open questions\n\n- The price is TBD.",
    applies: ({ trail }) => OPEN_BY_DESIGN.test(trail),
  },
  {
    name: "Under a heading that is filled in after the work",
    example: "## Sign-off\n\nThe date is TBD.",
    applies: ({ trail }) => FILLED_LATER.test(trail),
  },
];

export const IN_PROSE: Exception<Found>[] = [
  {
    name: "Inside a quotation",
    example: 'The page reads "The price is TBD today".',
    applies: ({ body, passage, match }) => isInQuotation(body, matchSpan(passage.start, match)),
  },
  {
    name: "A question in a supporting document",
    example: inFeature("research.md", "Store: [NEEDS CLARIFICATION: which?]"),
    applies: ({ match, feature }) => QUESTION.test(match[0]) && feature?.role === "supporting",
  },
  {
    name: "A plan's bare question, once its research exists",
    example: {
      ...inFeature("plan.md", "Storage: NEEDS CLARIFICATION"),
      files: { "specs/001-export/research.md": "We use files.\n" },
    },
    applies: (found) =>
      QUESTION.test(found.match[0]) &&
      !isBracketed(found) &&
      found.feature?.role === "design" &&
      found.feature.siblings.some(({ path }) => path.endsWith("/research.md")),
  },
];

export const FRONT_MATTER: Exception<{ line: string; key: string; feature?: Feature }>[] = [
  {
    name: "A status in the front matter",
    example: "---\nstatus: TODO\n---\n\nText.",
    applies: ({ line }) => /^status\b/i.test(line),
  },
  {
    name: "In a layout, an undecided field of the front matter",
    example: inFeature("spec.md", "---\nowner: TBD\n---\n\nText."),
    applies: ({ key, feature }) => isInLayout(feature) && key.startsWith("TB"),
  },
];

export const LINK: Exception<string>[] = [
  {
    name: "A link that shows the syntax",
    example: "It styles [Links](url).",
    applies: (source) => SHOWS_SYNTAX.test(source),
  },
];

export const EXCEPTIONS: readonly Exception[] = [
  ...DOCUMENT,
  ...MARK,
  ...TEMPLATE_TEXT,
  ...LAYOUT_MARKER,
  ...PASSAGE,
  ...IN_PROSE,
  ...FRONT_MATTER,
  ...LINK,
];
