import { rules } from "@secretlint/secretlint-rule-preset-recommend";
import { countWhile } from "./collections.js";
import { matchCredentials, type Secret, STAND_IN } from "./credentials.js";
import { looksGenerated } from "./secret-values.js";

/** `start` is where its label begins, such as `ghp_`. The label stays readable. */
export type HiddenSpan = Pick<Secret, "start" | "hiddenFrom" | "end" | "isCertain">;

type Rule = (typeof rules)[number];

const LONG_WORD = /[\w+/.-]{20,2000}={0,2}/g;
const LABEL = /^(?:[a-z]{2,7}[_.-](?:pat_|api_)?|[A-Z]{2}\.|[A-Z]{4}(?=[A-Z\d]{16}$))?/;

/** secretlint's engine is asynchronous. Its rules are not, and need only this much of it. */
function runSecretlint(content: string): (readonly [number, number])[] {
  const ranges: (readonly [number, number])[] = [];
  const context = {
    createTranslator: () => () => "",
    report: ({ range }: { range: readonly [number, number] }) => ranges.push(range),
  } as unknown as Parameters<Rule["create"]>[0];
  // The rule left out obeys `secretlint-disable` comments, which are no reason to send a key.
  for (const rule of rules.filter(({ meta }) => !meta.id.endsWith("filter-comments"))) {
    const { file } = rule.create(context, { enableIDScanRule: true });
    file?.({ content, filePath: "text" } as Parameters<NonNullable<typeof file>>[0]);
  }
  return ranges;
}

/** secretlint sees only the words that could be tokens, so most documents never load it. */
function findTokens(text: string): HiddenSpan[] {
  const words: { index: number; word: string; at: number }[] = [];
  let at = 0;
  for (const { index, 0: word } of text.matchAll(LONG_WORD)) {
    if (!/[A-Za-z\d]{30}|[A-Z\d]{20}/.test(word) && !word.split(/[/.]/).some(looksGenerated))
      continue;
    words.push({ index, word, at });
    at += word.length + 1;
  }
  if (words.length === 0) return [];
  return runSecretlint(words.map(({ word }) => word).join("\n")).flatMap(([from, to]) => {
    const found = words[countWhile(words, ({ at }) => at <= from) - 1];
    if (!found) return [];
    const token = found.word.slice(from - found.at, to - found.at);
    const start = found.index + from - found.at;
    const hiddenFrom = start + (LABEL.exec(token)?.[0].length ?? 0);
    return STAND_IN.test(token)
      ? []
      : { start, hiddenFrom, end: start + token.length, isCertain: true };
  });
}

const KEY_HEADER =
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:\s{1,20}[A-Z][\w-]{1,20}: .{1,80}){0,4}/g;
// Between two lines may stand what source code puts there: `\n" +`, `> `, `# `.
const KEY_LINE =
  /(?:\\{1,2}[nr]|\s\+\s|[^\w+/-]){0,80}(?<!\\)([A-Za-z\d+/]{32,20000}={0,2}|[A-Za-z\d+/]{1,31}={0,2}(?=(?:\\{1,2}[nr]|\W){1,80}?-----END))/y;

/** Line by line, so that prose after a key that was cut off is still read. */
function findPrivateKeys(text: string): HiddenSpan[] {
  const found: HiddenSpan[] = [];
  for (const { index, 0: header } of text.matchAll(KEY_HEADER)) {
    KEY_LINE.lastIndex = index + header.length;
    for (let line = KEY_LINE.exec(text); line; line = KEY_LINE.exec(text)) {
      const end = KEY_LINE.lastIndex;
      const hiddenFrom = end - (line[1]?.length ?? 0);
      found.push({ start: hiddenFrom, hiddenFrom, end, isCertain: false });
    }
  }
  return found;
}

/** All that the `credential` rule could report, and the formats that secretlint knows. */
export function findKnownFormats(text: string): HiddenSpan[] {
  return [
    // The rule's span of a private key runs on into the words that follow it.
    ...matchCredentials(text).filter(({ kind }) => kind !== "a private key"),
    ...findPrivateKeys(text),
    ...findTokens(text),
  ];
}
