import type { Body } from "../../markdown/body.js";
import { code, matchSpan, passagesOf } from "../../markdown/prose.js";
import type { Hit, RuleInput } from "../rule.js";
import { readSiblings } from "./siblings.js";

/** By requirement, the highest number that one of its criteria has, as written or by position. */
function countCriteria(spec: Body, heading: RegExp): Map<number, number> {
  const counts = new Map<number, number>();
  for (const [index, { title, depth, start }] of spec.sections.entries()) {
    const number = Number(heading.exec(title)?.[1]);
    if (Number.isNaN(number)) continue;
    const next = spec.sections.find((other, at) => at > index && other.depth <= depth);
    const items = [
      ...spec.text.slice(start, next?.start).matchAll(/^[ *-]{0,4}(?:\d+\.)?(\d+)[.) ]/gm),
    ];
    const last = items.reduce((most, [, written]) => Math.max(most, Number(written)), items.length);
    counts.set(number, Math.max(last, counts.get(number) ?? 0));
  }
  return counts;
}

/** Citations such as `_Requirements: 1.9_` that lead to no criterion. */
export function unknownCriteria(input: RuleInput): Hit[] {
  const criteria = input.feature?.layout.notation?.criteria;
  const [spec, another] = (criteria && readSiblings(input, "requirements")) ?? [];
  if (!criteria || !spec || another) return [];
  const counts = countCriteria(spec.body, criteria.heading);
  if (counts.size === 0) return [];
  const faultOf = (requirement: number, criterion: number): string | undefined => {
    // It may be defined in a form that the layout does not describe.
    const isWritten = (pattern: string): boolean => new RegExp(pattern, "m").test(spec.body.text);
    if (isWritten(`\\b${requirement}\\.${criterion}\\b`)) return undefined;
    const count = counts.get(requirement);
    if (count !== undefined)
      return count > 0 && criterion > count
        ? `the criteria of Requirement ${requirement} in ${code(spec.name)} end at ${count}`
        : undefined;
    return isWritten(
      `^(?:#|\\*\\*)[^\\d\\n]*${requirement}\\b|^[^\\d\\n]{1,20} ${requirement}(?::|\\s*$)`,
    )
      ? undefined
      : `${code(spec.name)} has no Requirement ${requirement}`;
  };
  return passagesOf(input.body).flatMap(({ words, start }) =>
    [...words.matchAll(criteria.citation)].flatMap((match) =>
      [...(match[1] ?? "").matchAll(/(?<![\d.])(\d+)\.(\d+)/g)].flatMap(([id, first, second]) => {
        const fault = faultOf(Number(first), Number(second));
        if (!fault) return [];
        const key = counts.has(Number(first)) ? id : `Requirement ${first}`;
        const message = `${code(id)} is never defined: ${fault}. Name the one that is meant, or add it.`;
        return [{ key, at: matchSpan(start, match), message }];
      }),
    ),
  );
}
