import type { Body } from "../markdown/body.js";
import { outlineOf, type Section } from "../markdown/sections.js";
import type { Message } from "../models/model.js";
import type { ContextItem } from "../project/context.js";
import type { Mode } from "../project/mode.js";
import type { RuleFinding } from "../rules/run.js";
import { shortDigest } from "../support/digest.js";
import { overlaps, type Span } from "../support/splice.js";
import { truncate } from "../support/text.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import { masked } from "../threads/anchoring/masking.js";
import type { Located } from "../threads/list.js";
import { isWontFix } from "../threads/thread.js";
import { threadsWithin } from "./parts.js";
import { type Persona, readAgentPrompt } from "./personas.js";

/** What every model is shown of a document. */
export interface Brief {
  mode: Mode;
  body: Body;
  context: readonly ContextItem[];
  /** What the rules found. */
  found?: readonly RuleFinding[];
}

export interface ReviewerBrief extends Brief {
  persona: Persona;
  /** The reviewer's own earlier threads. */
  threads: readonly Located[];
  /** The sections that changed since this reviewer last looked; undefined on a first look. */
  changed?: readonly Section[];
  /** The sections that the change under review touches; undefined when all of it is under review. */
  scope?: readonly Section[];
}

/** The tag depends on the text, so the text cannot hold its own closing tag. */
function enclose(name: string, text: string): string {
  const tag = `${name}-${shortDigest(8, text)}`;
  return `<${tag}>\n${text.trimEnd()}\n</${tag}>`;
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

export function protocol(): string {
  return readAgentPrompt("protocol");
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
  ticket: "The ticket that the document must satisfy",
  spec: "The specification that the document must implement",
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

function describeScope(scope: readonly Section[], part: Span | undefined): string {
  return `# The change under review\n\nIt touches these sections: ${titlesOf(scope, part) || "none here"}. Add findings only there. If one of them now conflicts with older text, anchor on its side of the conflict.`;
}

function describeChanges(changed: readonly Section[], part: Span | undefined): string {
  const titles = titlesOf(changed, part);
  const news = titles
    ? `Only these sections have changed: ${titles}. Elsewhere, add`
    : "Nothing here has changed. Add";
  return `# Since the last review\n\n${news} only what is HIGH or CRITICAL.`;
}

/** What all reviewers share comes first, so that a provider can cache it. */
export function buildPrompt(brief: ReviewerBrief, part?: Span): Message[] {
  const { persona, mode, body, changed, scope } = brief;
  const threads = threadsWithin(body, brief.threads, part);
  const shared = presentBrief(brief, part) + describeRuleFindings(brief, part);
  const own = [
    `# You are ${persona.name}\n\n${persona.prompts[mode]}`,
    threads.length > 0 && `# Your threads\n\n${threads.map(describeForModel).join("\n")}`,
    scope && describeScope(scope, part),
    changed && describeChanges(changed, part),
    "Now reply with the JSON object alone.",
  ];
  return [
    { role: "system", content: protocol() },
    {
      role: "user",
      content: shared + own.filter(Boolean).join("\n\n"),
      sharedLength: shared.length,
    },
  ];
}
