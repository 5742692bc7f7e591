import type { Mode } from "../layouts/mode.js";
import { withoutProgress } from "../markdown/progress.js";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import { outlineOf, type Section } from "../markdown/sections.js";
import { flatten, type Message } from "../models/model.js";
import { type Brief, isOfFeature, type Subject } from "../project/brief.js";
import type { CodeBrief } from "../project/code/brief.js";
import type { ContextItem } from "../project/context.js";
import type { TextChange } from "../project/text-change.js";
import { digest } from "../support/digest.js";
import { overlaps } from "../support/splice.js";
import { truncate } from "../support/text.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import { masked } from "../threads/anchoring/masking.js";
import { type Recorded, toEntries } from "../threads/decisions/entries.js";
import { threadsOf } from "../threads/document.js";
import type { Located } from "../threads/list.js";
import type { Named } from "../threads/named.js";
import { isConfirmed, isWontFix, type Severity } from "../threads/thread.js";
import { modelThreads } from "./answer.js";
import { enclose, withoutTags } from "./enclose.js";
import { MAX_LOOKUPS, MAX_ROUNDS } from "./explorer.js";
import { type Persona, readAgentPrompt } from "./personas.js";

/** The reviewers that one call answers for: one, or with `--quick` all. */
export interface Panel {
  members: readonly Persona[];
  /** Set when one of them reads the repository. */
  code?: CodeBrief;
  /** After a first look: what has changed, and the least severity wanted elsewhere. */
  news?: {
    isNew(subject: Named, section: Section): boolean;
    changes: TextChange[];
    floor: Severity;
  };
}

export const PANEL = "Panel";
const MAX_RULE_FINDINGS_TOLD = 30;
const MIN_OUTLINE_LENGTH = 2000;
const MAX_DIFF_LENGTH = 8000;

export const nameOfPanel = ([first, second]: readonly Persona[]): string =>
  first && !second ? first.name : PANEL;

/** A cache key that ignores progress, such as a task being ticked off. */
export const promptKey = (...texts: (string | Message[])[]): string =>
  digest(
    ...texts.map((each) =>
      withoutProgress(withoutTags(typeof each === "string" ? each : flatten(each))),
    ),
  );

/** The prompt leaves out the path of a single document, so that its cached review survives a rename. */
export const pathIn = ({ subjects }: Brief, { path }: Named): string | undefined =>
  subjects.length > 1 ? path : undefined;

export function describeForModel({ thread, isOutdated }: Located, path?: string): string {
  const { id, severity, status, comment, offer, replies, hidden } = thread;
  return JSON.stringify({
    id,
    path,
    severity,
    status: isWontFix(thread) ? "won't fix" : status,
    quote: hidden?.quote,
    quoteIsGone: isOutdated || undefined,
    comment,
    options: offer?.options,
    replies: replies.length > 0 ? replies : undefined,
  });
}

export const listUnder = (heading: string, lines: readonly string[]): string =>
  lines.length > 0 ? `${heading}\n\n${lines.join("\n")}\n\n` : "";

function describeRuleFindings(brief: Brief): string {
  const lines = brief.subjects.flatMap((subject) => {
    const { found, part, document } = subject;
    const file = pathIn(brief, subject) ? ` in ${JSON.stringify(subject.path)}` : "";
    return found
      .filter(({ places }) => !part || places.some((place) => overlaps(place, part)))
      .slice(0, MAX_RULE_FINDINGS_TOLD)
      .map(
        ({ target, comment }) =>
          `- At ${JSON.stringify(quoteOf(document.body, target).quote)}${file}: ${truncate(masked(document.body, comment), 160)}`,
      );
  });
  return listUnder(
    "# Already reported\n\nAutomatic checks found these. Do not repeat them.",
    lines,
  );
}

export const threadLine = ({
  severity,
  quote,
  path,
  comment,
}: Pick<Recorded, "severity" | "quote" | "path" | "comment">): string =>
  `- ${severity}, at ${JSON.stringify(quote)} in ${JSON.stringify(path)}: ${truncate(comment, 400)}`;

/** What was decided: in the log, or in a thread that is only waiting to be moved there. */
export function decidedLines({ subjects, siblings, recorded }: Brief): string[] {
  const confirmed = [...subjects, ...siblings].flatMap(({ path, document }) =>
    toEntries(document, path, isConfirmed).map((entry) => ({ ...entry, path })),
  );
  const lines = [...recorded, ...confirmed]
    .filter(({ kind }) => kind === "decided")
    .map((entry) => `${threadLine(entry)} Decided: ${JSON.stringify(entry.text)}`);
  return [...new Set(lines)];
}

export const declinedIn = ({ recorded }: Brief): Recorded[] =>
  recorded.filter(({ kind }) => kind === "wontFix");

function describeDecisions(brief: Brief): string {
  const declined = declinedIn(brief).map(
    (entry) => `${threadLine(entry)} Won't fix: ${JSON.stringify(truncate(entry.text, 400))}`,
  );
  return listUnder(readAgentPrompt("decisions"), [...declined, ...decidedLines(brief)]);
}

/** One line for each thread, or each won't-fix, that a model is to know of and not to answer. */
export function threadLines(documents: readonly Named[], onlyDeclined = false): string[] {
  return documents.flatMap(({ path, document }) =>
    threadsOf(document)
      .filter((thread) => isWontFix(thread) || !(onlyDeclined || thread.hidden?.by))
      .map(({ severity, hidden, comment }) =>
        threadLine({ severity, quote: hidden?.quote ?? "", path, comment }),
      ),
  );
}

const CONTEXT_ROLES: Record<ContextItem["kind"], string> = {
  code: "Source code",
  decisions: "The team's decisions",
  ticket: "The ticket that the document must satisfy",
  spec: "The specification that the document must implement",
  sibling: "Another document of the same feature",
  standing: "The specification in force, which the document changes",
  principles:
    "The project's principles. A finding that one is broken must quote its words, in double quotes",
  context: "Background",
  link: "A file that the document links to",
};

function presentSubject(subject: Subject, brief: Brief): string[] {
  const { context, document, part } = subject;
  const { text, sections } = withoutScratchpad(document.body);
  const kind = context.mode === "impl" ? "an implementation plan" : "a specification";
  return [
    `${JSON.stringify(pathIn(brief, subject)) ?? "It"} is ${kind}.`,
    ...(part
      ? [
          "It is too long to show at once. This is its outline:",
          // A changelog's headings alone can outgrow a small window.
          enclose(
            "outline",
            truncate(outlineOf(sections), Math.max(part.end - part.start, MIN_OUTLINE_LENGTH)),
          ),
          "Below is one part. Do not report as missing what another section may hold.",
        ]
      : []),
    enclose(pathIn(brief, subject) ? "file" : "document", text.slice(part?.start, part?.end)),
  ];
}

export function presentBrief(brief: Brief): string {
  const { subjects, context } = brief;
  const files = context
    .filter(({ sent }) => sent !== "omitted")
    // What changes least comes first, for a provider that caches the start of a prompt.
    .sort((a, b) => Number(isOfFeature(a)) - Number(isOfFeature(b)))
    .map(
      ({ kind, path, sent, text }) =>
        `${CONTEXT_ROLES[kind]}, ${JSON.stringify(path)}${sent === "outline" ? " (its headings only)" : ""}:\n\n${enclose("context", text)}`,
    );
  const shown = subjects.flatMap((subject) => presentSubject(subject, brief)).join("\n\n");
  const paragraphs = [
    files.length > 0 &&
      "# Context\n\nRead these to judge the document. They are not under review: never quote them as an anchor.",
    ...files,
    // One block holds all that is under review, as a `--command` program may expect.
    subjects.length > 1
      ? `# The document\n\nIt is a feature, in several files that are reviewed as one.\n\n${enclose("document", shown)}`
      : `# The document\n\n${shown}`,
  ];
  return `${paragraphs.filter(Boolean).join("\n\n")}\n\n${describeDecisions(brief)}`;
}

/** The titles of the chosen sections, by file. Empty if there are none. */
function titlesOf(brief: Brief, isChosen: (subject: Subject, section: Section) => boolean): string {
  return brief.subjects
    .flatMap((subject) => {
      const titles = subject.document.body.sections
        .filter((each) => isChosen(subject, each) && overlaps(each, subject.part ?? each))
        .map(({ title }) => JSON.stringify(title || "(the opening)"))
        .join(", ");
      if (!titles) return [];
      return pathIn(brief, subject) ? `${titles} in ${JSON.stringify(subject.path)}` : titles;
    })
    .join("; ");
}

function describeScope(brief: Brief): string {
  if (!brief.subjects.some(({ scope }) => scope)) return "";
  const titles = titlesOf(brief, ({ scope }, section) => scope?.sections.includes(section) ?? true);
  const rule = brief.subjects.some(({ scope }) => scope?.reachesFurther)
    ? "It also removes or alters text, here or in the context, that any section may rely on, so add serious findings wherever they are, and minor ones only there."
    : "Add findings only there. If one of them now conflicts with older text, anchor on its side of the conflict.";
  return `# The change under review\n\nIt touches these sections: ${titles || "none here"}. ${rule}`;
}

function describeNews(brief: Brief, { isNew, floor }: NonNullable<Panel["news"]>): string {
  const titles = titlesOf(brief, isNew);
  const news = titles
    ? `Only these sections have changed: ${titles}. Elsewhere, add`
    : "Nothing here has changed. Add";
  return `# Since the last review\n\n${news} only what is ${floor} or graver.`;
}

function describeChanges(changes: readonly TextChange[]): string {
  const diffs = changes
    .filter(({ diff }) => diff)
    .map(({ path, diff }) => `${path}\n${truncate(diff, MAX_DIFF_LENGTH / changes.length)}`);
  return diffs.length > 0
    ? `${enclose("changes", diffs.join("\n\n"))}\n\n${readAgentPrompt("changes")}`
    : "";
}

function describeMembers({ members }: Panel, { subjects }: Brief): string {
  const [only = "spec", other] = new Set<Mode>(subjects.map(({ context }) => context.mode));
  const mode = other ? "both" : only;
  const [first] = members;
  if (first && members.length === 1) return `# You are ${first.name}\n\n${first.prompts[mode]}`;
  // Each reviewer gets a `##` heading, so a `## Spec mode` heading in its prompt would look like
  // another reviewer.
  const territories = members.map(
    ({ name, prompts }) =>
      `## ${name}\n\n${prompts[mode].replace(/^##? (.* mode)\n+/gim, other ? "$1:\n\n" : "")}`,
  );
  return [`# You are ${PANEL}\n\n${readAgentPrompt("panel")}`, ...territories].join("\n\n");
}

function describeCode({ map, opening, lookupTokens, hasOwnTools }: CodeBrief): string {
  const files = opening.map(
    ({ path, sent, text }) =>
      `${JSON.stringify(path)}${sent === "whole" ? "" : " (parts of it)"}:\n\n${enclose("code", text)}`,
  );
  const further = hasOwnTools
    ? "You may read and search the repository with your own tools. Run none of its code, and change nothing."
    : `${readAgentPrompt("lookups")} You have ${MAX_ROUNDS} rounds of up to ${MAX_LOOKUPS} look-ups, and about ${lookupTokens} tokens for their results in all.`;
  return [
    `# The repository\n\n${enclose("map", map)}`,
    ...files,
    readAgentPrompt("code"),
    further,
  ].join("\n\n");
}

/** What all reviewers share comes first, so that a provider can cache it. */
export function buildPrompt(brief: Brief, panel: Panel): Message[] {
  const { subjects, context, siblings } = brief;
  const threads = new Set(
    subjects.flatMap((subject) =>
      panel.members
        .flatMap(({ name }) => modelThreads(subject, name))
        .map((located) => describeForModel(located, pathIn(brief, subject))),
    ),
  );
  const guides = [
    ...(subjects.length > 1 || context.some(isOfFeature) ? [readAgentPrompt("feature")] : []),
    ...(subjects.length > 1 ? [readAgentPrompt("paths")] : []),
  ];
  const shared =
    presentBrief(brief) +
    listUnder("# The feature", guides) +
    describeRuleFindings(brief) +
    listUnder(readAgentPrompt("siblings"), threadLines(siblings));
  const own = [
    panel.code && describeCode(panel.code),
    describeMembers(panel, brief),
    threads.size > 0 && `${readAgentPrompt("threads")}\n\n${[...threads].join("\n")}`,
    describeScope(brief),
    panel.news && describeNews(brief, panel.news),
    describeChanges(panel.news?.changes ?? brief.changes),
    "Now reply with the JSON object alone.",
  ];
  const content = shared + own.filter(Boolean).join("\n\n");
  // Caching costs extra, so it is asked only for what is read again: by later look-ups, or by the other reviewers.
  const sharedLength = panel.code ? content.length : panel.members.length === 1 ? shared.length : 0;
  return [
    { role: "system", content: readAgentPrompt("protocol") },
    { role: "user", content, sharedLength },
  ];
}
