import type { Body } from "../../markdown/body.js";
import { includesOtherFiles } from "../../markdown/links.js";
import { isInQuotation, listOf, matchSpan, passagesOf, withContext } from "../../markdown/prose.js";
import { nearest } from "../../support/nearest.js";
import { wordsKey } from "../../threads/similarity.js";
import type { Hit, RuleCheck } from "../rule.js";
import { type Sentence, sentencesWith } from "../support/sentences.js";

const NUMBERED =
  /(?:\b(section|appendix|step)\s+|(§)\s*)(\d{1,3}(?:\.\d{1,3}){0,4}|[A-Z])(?![\w-]|\.\d)/gi;
const NAMED =
  /\b(?:[Ss]ee|in|under)\s+(?:the\s+["“]([^"“”]{3,60})["”]\s+section|(?:the\s+)?[Ss]ection\s+["“]([^"“”]{3,60})["”]|the\s+([A-Z][\w -]{2,40}?)\s+section(?=\s+(?:below|above)))/g;
// The sentence speaks of some other document.
const ELSEWHERE =
  /\b(?:RFC|ISO|IEC|IEEE|NIST|ECMA)|\b[A-Z]{2,6}-\d{2,}|\]\(|\]\[|https?:|\.mdx?\b|\b(?:specs?|specification|standard|paper|manual|guide|README|docs|documentation|book|template|file|page|their|its|skill|prompt|report|PRD|constitution|architecture|current|existing|original|old|new|former|upstream)\b/i;

function numbersOf(body: Body): Record<string, Set<string>> {
  const numbers = {
    section: new Set<string>(),
    appendix: new Set<string>(),
    step: new Set<string>(),
  };
  for (const { title } of body.sections) {
    const number = /^(?:section |§ ?)?(\d+(?:\.\d+)*)[.):]?(?:\s|$)/i.exec(title)?.[1];
    const parts = number?.split(".") ?? [];
    for (const [index] of parts.entries()) numbers.section.add(parts.slice(0, index + 1).join("."));
    numbers.appendix.add(/^appendix (\w+)/i.exec(title)?.[1]?.toUpperCase() ?? "");
  }
  for (const { words } of passagesOf(body)) {
    for (const [, step = ""] of words.matchAll(/^[\W\d]{0,12}?step (\d+)/gim))
      numbers.step.add(step);
  }
  for (const { ordered, start, children } of body.nodes("list")) {
    if (ordered)
      for (const [index] of children.entries()) numbers.step.add(String((start ?? 1) + index));
  }
  for (const { value } of body.nodes("code")) {
    for (const [, step = ""] of value.matchAll(/^\W{0,12}(?:step )?(\d{1,2})[.:)] /gim))
      numbers.step.add(step);
  }
  numbers.appendix.delete("");
  if (numbers.step.size > 0) for (const number of numbers.section) numbers.step.add(number);
  return numbers;
}

function byNumber(body: Body, sentence: Sentence, numbers: Record<string, Set<string>>): Hit[] {
  return [...sentence.text.matchAll(NUMBERED)].flatMap((match): Hit[] => {
    const kind = match[1]?.toLowerCase() ?? "section";
    const number = match[3] ?? "";
    const known = numbers[kind] ?? new Set();
    const isOtherForm =
      kind === "appendix"
        ? !/^[A-Z]$/.test(number)
        : !/^[1-9]\d?(?!\d)/.test(number) || (kind === "step" && number.includes("."));
    const isCode =
      sentence.passage.words.charAt(sentence.start - sentence.passage.start + match.index) !==
      match[0].charAt(0);
    // "Section 3.2" can also be the second item of a list in section 3.
    const isItem =
      kind === "section" &&
      number.includes(".") &&
      ![...known].slice(0, 500).some((each) => each.includes(".")) &&
      known.has(number.split(".")[0] ?? "");
    const saysHere = /^\W{0,3}(?:above|below|of this)\b/.test(
      sentence.text.slice(match.index + match[0].length),
    );
    const isOurs = kind === "appendix" ? known.size > 0 || saysHere : known.size > 1;
    // A step beside a name in code is that thing's, and one far past the last is another list's.
    const isOthersStep =
      kind === "step" &&
      !saysHere &&
      (sentence.text.includes("`") ||
        (!known.has(String(Number(number) - 1)) && !known.has(String(Number(number) - 2))));
    // A bare `§12` in a document of four sections cites something else.
    const isOthersSection = match[2] && !saysHere && Number.parseInt(number, 10) > known.size + 2;
    if (isOthersStep || isOthersSection) return [];
    if (!isOurs || known.has(number) || isOtherForm || isCode || isItem) return [];
    if (
      /^\s*(?:of|in)\s+(?!this\b|the (?:list|flow|steps|sequence)\b)/.test(
        sentence.text.slice(match.index + match[0].length),
      )
    )
      return [];
    const parent = number.replace(/\d+$|^[A-Z]$/, "");
    const peers = [...known].filter(
      (each) => each.startsWith(parent) && !each.slice(parent.length).includes("."),
    );
    const evidence = peers.length > 0 ? `: the document has ${listOf(peers.slice(0, 50), 8)}` : "";
    return [
      {
        key: `${kind} ${number}`,
        at: withContext(body, matchSpan(sentence.start, match)),
        message: `There is no ${kind} ${number}${evidence}. Point to the one that is meant, or write it.`,
      },
    ];
  });
}

function byName(body: Body, sentence: Sentence, labels: string): Hit[] {
  return [...sentence.text.matchAll(NAMED)].flatMap((match): Hit[] => {
    const name = (match[1] ?? match[2] ?? match[3] ?? "")
      .replace(/[,.]$/, "")
      .replace(/\s+/g, " ")
      .trim();
    const isOurs =
      /^see/i.test(match[0]) ||
      /\b(?:above|below|described|defined|listed|explained)\b/.test(sentence.text);
    if (
      !isOurs ||
      labels.includes(wordsKey(name).replace(/s$/, "")) ||
      /^\s*(?:of|in)\b/.test(sentence.text.slice(match.index + match[0].length))
    )
      return [];
    const guess = nearest(
      name,
      body.sections.slice(0, 300).map(({ title }) => title),
    );
    const advice = guess
      ? `The nearest is "${guess}": use that name if it is the one.`
      : "Point to one that exists, or write it.";
    return [
      {
        key: name.toLowerCase(),
        at: matchSpan(sentence.start, match),
        message: `No section is called "${name}". ${advice}`,
      },
    ];
  });
}

export const deadReference: RuleCheck = {
  check({ body, feature }) {
    // A plan is about other files, and the documents of a feature cite each other's sections.
    const speaksOfOthers = feature?.role === "tasks" || (feature?.siblings.length ?? 0) > 1;
    const sentences = sentencesWith(body, /section|appendix|step\s|§/i).filter(
      ({ text, passage }) =>
        passage.node.type !== "heading" &&
        (!speaksOfOthers || /\b(?:above|below|of this)\b/.test(text)) &&
        !ELSEWHERE.test(text.replace(/this (?:spec|RFC)\w*/gi, "")),
    );
    if (sentences.length === 0 || includesOtherFiles(body)) return [];
    const numbers = numbersOf(body);
    // A bold lead serves as a heading too.
    const leads = passagesOf(body).flatMap(
      ({ source }) => /^\*\*[^*]{1,80}\*\*/.exec(source) ?? [],
    );
    const labels = wordsKey([...body.sections.map(({ title }) => title), ...leads].join("/"));
    return sentences
      .flatMap((sentence) => [
        ...byNumber(body, sentence, numbers),
        ...(body.sections.length > 1 ? byName(body, sentence, labels) : []),
      ])
      .filter(({ at }) => !isInQuotation(body, at));
  },
  valid: [
    "## 1. Goal\n\nMatch the prototype §12.\n\n## 2. Scope\n\nThe form.",
    "## 1. Law\n\nIt is covered by Section 230.\n\n## 2. Design\n\nText.",
    "## 1. Goals\n\nSee section 2.\n\n## 2. Design\n\nIt follows section 4.2 of RFC 9110.",
    "1. Read.\n2. Write.\n\nIf step 2 fails, stop.",
    '# Plan\n\nSee the "Rollout" section.\n\n## Rollout plan\n\nAll at once.',
  ],
  invalid: [
    { markdown: "At least 90 figures are in Appendix C below.", says: "no appendix C" },
    {
      markdown: "## 1. Goals\n\nLimits are in section 5.\n\n## 2. Design\n\nText.",
      says: "no section 5: the document has 1 and 2",
    },
    { markdown: "1. Read.\n2. Write.\n\nIf step 4 fails, stop.", says: "no step 4" },
    {
      markdown: '# Plan\n\nSee the "Rollback" section.\n\n## Goals\n\nText.',
      says: 'No section is called "Rollback"',
    },
  ],
};
