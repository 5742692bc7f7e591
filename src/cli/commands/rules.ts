import { resolveSettings } from "../../project/settings.js";
import { formatJson } from "../../report/json.js";
import { loadRule, RULES } from "../../rules/index.js";
import type { Example, Rule } from "../../rules/rule.js";
import { UserError } from "../../support/errors.js";
import type { Flags } from "../flags.js";
import { deliver } from "../output.js";

const sourceOf = (example: string | Example): string =>
  (typeof example === "string" ? example : example.markdown).trim();

function examples(title: string, list: Rule["valid"]): string {
  return `\n${title}:\n${list.map((example) => `\n${sourceOf(example).replace(/^/gm, "  | ")}\n`).join("")}`;
}

export async function run([id]: string[], flags: Flags): Promise<number> {
  const grades = (await resolveSettings(flags)).project.values.rules ?? {};
  const chosen = RULES.filter((rule) => id === undefined || rule.id === id);
  if (chosen.length === 0)
    throw new UserError(`There is no rule "${id}". List them with "spec-review rules".`);
  const rules = chosen.map(({ id, reviewer, severity, summary, isOptIn }) => {
    const grade = grades[id] ?? (isOptIn && "off");
    return {
      id,
      reviewer,
      severity: grade && grade !== "off" ? grade.toUpperCase() : severity,
      enabled: grade !== "off",
      summary,
    };
  });
  const listing = rules.map(
    ({ id, reviewer, severity, enabled, summary }) =>
      `${id.padEnd(24)}${(enabled ? severity : "off").padEnd(10)}${reviewer}\n  ${summary}\n`,
  );
  const details =
    id === undefined
      ? []
      : (await Promise.all(chosen.map(loadRule))).map(
          ({ valid, invalid, exceptions = [] }) =>
            examples("Reported", invalid) +
            examples("Not reported", [...valid, ...exceptions.map(({ example }) => example)]),
        );
  deliver(
    flags.format === "json" ? formatJson({ version: 1, rules }) : [...listing, ...details].join(""),
    flags,
  );
  return 0;
}
