import type { Hit, Rule } from "./rule.js";
import { code, matchSpan, passagesOf, withContext } from "./support/prose.js";

const MARK = /(?<![\w./#"“'-])(?:TODO|TBD|FIXME)(?![\w/"”'-]|\.\w)/g;
const IS_MENTION = /\b(?:a|an|the|no|any|each|every|of)\s+$/i;

export const placeholder: Rule = {
  id: "placeholder",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "A placeholder that was never filled in.",
  check: ({ body }) =>
    passagesOf(body).flatMap(({ words, start }) =>
      [...words.matchAll(MARK)]
        .filter(
          (match) => !IS_MENTION.test(words.slice(Math.max(match.index - 10, 0), match.index)),
        )
        .map(
          (match): Hit => ({
            key: match[0],
            at: withContext(body, matchSpan(start, match)),
            message: `${code(match[0])} is still here, so whoever builds this has to guess. Fill it in, or move it to the open questions.`,
          }),
        ),
    ),
  valid: ["The linter reports `TODO` comments.", "Each user has a TODO list."],
  invalid: [{ markdown: "The retention period is TBD.", says: "`TBD` is still here" }],
};
