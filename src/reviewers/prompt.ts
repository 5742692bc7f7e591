import type { Mode } from "../layouts/mode.js";
import type { Body } from "../markdown/body.js";
import { outlineOf, type Section } from "../markdown/sections.js";
import type { Message } from "../models/model.js";
import { withoutPayloads } from "../models/payloads.js";
import type { Excerpt } from "../project/code/opening.js";
import type { Repository } from "../project/code/repository.js";
import type { ContextItem } from "../project/context.js";
import type { Scope } from "../project/since.js";
import type { RuleFinding } from "../rules/run.js";
import { shortDigest } from "../support/digest.js";
import { overlaps, type Span } from "../support/splice.js";
import { truncate } from "../support/text.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import { masked } from "../threads/anchoring/masking.js";
import type { Document } from "../threads/document.js";
import type { Located } from "../threads/list.js";
import { isWontFix, type Severity } from "../threads/thread.js";
import { type Member, modelThreads } from "./answer.js";
import { MAX_LOOKUPS, MAX_ROUNDS } from "./explorer.js";
import { threadsWithin } from "./parts.js";
import { type Persona, readAgentPrompt } from "./personas.js";

/** What every model is shown of a document. */
export interface Brief {
  mode: Mode;
  body: Body;
  context: readonly ContextItem[];
  /** What the rules found. */
  found?: readonly RuleFinding[];
  /** Set when only a change is under review. */
  scope?: Scope;
}

/** The reviewers that one call answers for: one, or with `--quick` all. */
export interface Panel {
  members: readonly (Persona & Member)[];
  /** Set when one of them reads the repository. */
  code?: CodeBrief;
  /** After a first look: the sections that have changed, and the least severity wanted elsewhere. */
  news?: { changed: readonly Section[]; floor: Severity };
}

export interface CodeBrief {
  repository: Repository;
  map: string;
  opening: readonly Excerpt[];
  lookupTokens: number;
  /** An outside agent will answer, and can read the repository for itself. */
  hasOwnTools?: boolean;
}

export const PANEL = "Panel";

export function panelOf(personas: readonly Persona[], document: Document): Panel {
  return {
    members: personas.map((persona) => ({
      ...persona,
      threads: modelThreads(document, persona.name),
    })),
  };
}

/** The tag depends on the text, so the text cannot hold its own closing tag. */
export function enclose(name: string, text: string): string {
  const shown = withoutPayloads(text).replace(/^ +$/gm, "").trimEnd();
  const tag = `${name}-${shortDigest(8, shown)}`;
  return `<${tag}>\n${shown}\n</${tag}>`;
}

export function describeForModel({ thread, isOutdated }: Located): string {
  const { id, severity, status, comment, replies, hidden } = thread;
  return JSON.stringify({
    id,
    severity,
    status: isWontFix(thread) ? "won't fix" : status,
    quote: hidden?.quote,
    quoteIsGone: isOutdated || undefined,
    comment,
    replies: replies.length > 0 ? replies : undefined,
  });
}

const MAX_RULE_FINDINGS_TOLD = 30;

function describeRuleFindings({ body, found = [] }: Brief, part: Span | undefined): string {
  const lines = found
    .filter(({ places }) => !part || places.some((place) => overlaps(place, part)))
    .slice(0, MAX_RULE_FINDINGS_TOLD)
    .map(
      ({ target, comment }) =>
        `- At ${JSON.stringify(quoteOf(body, target).quote)}: ${truncate(masked(body, comment), 160)}`,
    );
  return lines.length > 0
    ? `# Already reported\n\nAutomatic checks found these. Do not repeat them.\n\n${lines.join("\n")}\n\n`
    : "";
}

const CONTEXT_ROLES: Record<ContextItem["kind"], string> = {
  code: "Source code",
  ticket: "The ticket that the document must satisfy",
  spec: "The specification that the document must implement",
  sibling: "Another document of the same feature",
  standing: "The specification in force, which the document changes",
  principles:
    "The project's principles. A finding that one is broken must quote its words, in double quotes",
  context: "Background",
  link: "A file that the document links to",
};

export function presentBrief({ mode, body, context }: Brief, part: Span | undefined): string {
  const files = context
    .filter(({ sent }) => sent !== "omitted")
    .map(
      ({ kind, path, sent, text }) =>
        `${CONTEXT_ROLES[kind]}, ${JSON.stringify(path)}${sent === "outline" ? " (its headings only)" : ""}:\n\n${enclose("context", text)}`,
    );
  const kind = mode === "impl" ? "an implementation plan" : "a specification";
  return [
    ...(files.length > 0
      ? [
          "# Context\n\nRead these to judge the document. They are not under review: never quote them as an anchor.",
          ...(context.some(({ kind }) => kind === "sibling" || kind === "spec")
            ? [readAgentPrompt("feature")]
            : []),
          ...files,
        ]
      : []),
    `# The document\n\nIt is ${kind}.`,
    ...(part
      ? [
          "It is too long to show at once. This is its whole outline:",
          enclose("outline", outlineOf(body.sections)),
          "Below is one part. Do not report as missing what another section may hold.",
        ]
      : []),
    `${enclose("document", body.text.slice(part?.start, part?.end))}\n\n`,
  ].join("\n\n");
}

function titlesOf(sections: readonly Section[], part: Span | undefined): string {
  return sections
    .filter((section) => !part || overlaps(section, part))
    .map(({ title }) => JSON.stringify(title || "(the opening)"))
    .join(", ");
}

function describeScope({ sections, reachesFurther }: Scope, part: Span | undefined): string {
  const rule = reachesFurther
    ? "It also removes or alters text, here or in the context, that any section may rely on, so add serious findings wherever they are, and minor ones only there."
    : "Add findings only there. If one of them now conflicts with older text, anchor on its side of the conflict.";
  return `# The change under review\n\nIt touches these sections: ${titlesOf(sections, part) || "none here"}. ${rule}`;
}

function describeNews(
  { changed, floor }: NonNullable<Panel["news"]>,
  part: Span | undefined,
): string {
  const titles = titlesOf(changed, part);
  const news = titles
    ? `Only these sections have changed: ${titles}. Elsewhere, add`
    : "Nothing here has changed. Add";
  return `# Since the last review\n\n${news} only what is ${floor} or graver.`;
}

function describeMembers({ members }: Panel, mode: Mode): string {
  const [first] = members;
  if (first && members.length === 1) return `# You are ${first.name}\n\n${first.prompts[mode]}`;
  // The mode is settled by now, so its heading would only break up the list of territories.
  const territories = members.map(
    ({ name, prompts }) => `## ${name}\n\n${prompts[mode].replace(/^##? .* mode\n+/gim, "")}`,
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
export function buildPrompt(brief: Brief, panel: Panel, part?: Span): Message[] {
  const { mode, body, scope } = brief;
  const threads = new Set(
    panel.members
      .flatMap((member) => threadsWithin(body, member.threads, part))
      .map(describeForModel),
  );
  const shared = presentBrief(brief, part) + describeRuleFindings(brief, part);
  const own = [
    panel.code && describeCode(panel.code),
    describeMembers(panel, mode),
    threads.size > 0 && `${readAgentPrompt("threads")}\n\n${[...threads].join("\n")}`,
    scope && describeScope(scope, part),
    panel.news && describeNews(panel.news, part),
    "Now reply with the JSON object alone.",
  ];
  return [
    { role: "system", content: readAgentPrompt("protocol") },
    {
      role: "user",
      content: shared + own.filter(Boolean).join("\n\n"),
      sharedLength: shared.length,
    },
  ];
}
