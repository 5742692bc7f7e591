import type { ModelReply } from "../models/reply.js";
/** What a reply says outside its list: `alarm` if it reports a fault, `unclear` if it may. */
export type Aside = "alarm" | "unclear" | "harmless";

const DENIAL =
  /\b(?:no|not|nothing|none|never|without|zero|\w+n['’]t)\b(?:(?!\b(?:but|except|however|although|apart|besides|other than)\b)[^,;:]|, (?=\w+(?:,| or)|or )){0,120}/gi;
const FAULT =
  /\b(?:problems?|issues?|defects?|flaws?|findings?|concerns?|comments?|vulnerab\w+|risks?|gaps?|errors?)\b/i;
const GRADE = /\b(?:CRITICAL|HIGH|MEDIUM|BLOCKER)\b/;
const ALARM =
  /^\W*(?:fail(?:ed|s)?|reject(?:ed)?|block(?:ed)?|(?:request|needs?)\W?_?changes)\W*$|\b(?:found|is|are|has|see) (?:an?|one|two|several|some|\d+) (?:\w+ ){0,2}(?:problem|issue|defect|flaw|vulnerabilit)/i;
/** The fault itself is denied, as it is not in "no error handling" or "does not handle errors". */
const NO_FAULT = new RegExp(
  [
    /\b(?:no|zero|without|(?:not|\w+n['’]t) (?:find|see|identify|spot|have)) /,
    /(?:(?!(?:of|for|to|about|on|when|if) )[\w/-]+,? ){0,6}/,
    FAULT,
    /(?:\W*$| (?:(?:were|was) )?(?:found|identified|detected|noted)\b| (?:in|with|to|that|from|here|worth|remain\w*)\b)/,
  ]
    .map(({ source }) => source)
    .join(""),
  "i",
);
const ALL_CLEAR =
  /\b(?:found|see|have) nothing\W*$|\bnothing (?:\w+ )?(?:to (?:report|add|flag|raise)|found|stands out)\b|\b(?:looks?|is|seems?) (?:good|fine|sound|clean)\b|\blgtm\b|^\W*(?:ok(?:ay)?|sure|done|none|nothing|pass(?:ed)?|approved?|clean|success|completed?)\W*$/i;
/** A comma inside a list such as "gaps, risks or defects" ends no clause. */
const CLAUSE_END = /[;:—]|,(?! \w+(?:,| or) | or )|\b(?:and|because|so|yet)\b/i;
const COURTESY =
  /^\W*(?:(?:sure|ok(?:ay)?)\W+)?(?:here(?:['’]s| is| are)|below is|(?:my |the )?(?:answer|review|result|json)\W*$|I(?:['’]ve| have)? (?:read|reviewed|checked)|let me know|hope )/i;

function judge(sentence: string): Aside {
  const isDenial = (clause: string): boolean => FAULT.test(clause) || /^nothing/i.test(clause);
  const affirmed = sentence.replace(DENIAL, (clause) => (isDenial(clause) ? "" : clause));
  if (GRADE.test(affirmed) || ALARM.test(affirmed)) return "alarm";
  if (/\b(?:but|except|however|although)\b/i.test(affirmed)) return "unclear";
  const isHarmless = sentence
    .split(CLAUSE_END)
    .filter((clause) => /\p{L}/u.test(clause))
    .every((clause) => [NO_FAULT, ALL_CLEAR, COURTESY].some((pattern) => pattern.test(clause)));
  return isHarmless ? "harmless" : "unclear";
}

function textsIn(value: unknown, name: string, depth = 0): string[] {
  if (typeof value === "string")
    return /^(?:\$schema|reviewer|id|type|model)$/.test(name) ? [] : [value];
  if (value === false && /pass|approv|^ok$|valid/i.test(name)) return ["failed"];
  if (typeof value !== "object" || value === null || depth > 5) return [];
  return Object.entries(value).flatMap(([key, inner]) => textsIn(inner, key, depth + 1));
}

/** Only words that plainly say "all is well" are harmless, so another language is `unclear`. */
export function asideOf({ prose, fields }: Pick<ModelReply, "prose" | "fields">): Aside {
  const verdicts = [...prose, ...textsIn(fields, "")]
    .flatMap((text) => text.replace(/```\w*/g, "").split(/(?<=[.!?])\s+|\n/))
    .map((sentence) => judge(sentence.slice(0, 1000)));
  return (["alarm", "unclear"] as const).find((kind) => verdicts.includes(kind)) ?? "harmless";
}
