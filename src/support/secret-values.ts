import { STAND_IN } from "./credentials.js";

const WORD = /[A-Z]?[a-z]{3,}|(?<![A-Za-z\d])[A-Z]{3,}(?![A-Za-z\d])/g;
const SAYABLE = /^(?=.*[aeiouy])(?!.*(?:[^aeiouy]{4}|[jq][^aeiou]|[vxz][^aeiouyptc]))/i;
const SWITCH = /[a-z](?=[A-Z\d])|[A-Z](?=\d)|\d(?=[A-Za-z])/g;
/** As `src/neo4j/Neo4jStore.ts:12`. No encoding of random bytes has both a slash and an extension. */
const FILE = /\/[\w.-]{1,200}\.[a-z]{1,5}(?::\d+)?$/;

/** A random string keeps switching between digits, small letters and capitals, and spells few words. */
export function looksGenerated(value: string): boolean {
  if (FILE.test(value)) return false;
  if (value.length < 10 || (value.match(SWITCH)?.length ?? 0) < 4) return false;
  const spelt = (value.match(WORD) ?? []).filter((word) => SAYABLE.test(word)).join("").length;
  const digitRuns = value.match(/[a-z]\d+(?=[a-z])/gi)?.length ?? 0;
  return spelt < value.length * (digitRuns >= 2 ? 0.7 : digitRuns > 0 ? 0.5 : 0.4);
}

/** A variable or a template: `$NAME`, `${name}`, `{{ name }}`, `<your-key>`, `%s`, `[hidden]`. */
const REFERENCE =
  /^(?:\$[a-z_]+|\$[A-Z_][A-Z_\d]*|%\w+%?|<.*>|\[.*\]|\{.*\})$|[$#]\{[\w. ]+[}:[(]|^\$[({][\w.:-]+(?:[)}]?$| )|\{\{.*\}\}|%\(\w+\)s|…|\.\.\./;

/** A placeholder for a secret, such as `${TOKEN}` or `<your-key>`. */
export function isPlaceholder(value: string): boolean {
  // A random password may hold three stars by chance.
  const rest = looksGenerated(value) ? value.replaceAll("*", "") : value;
  return REFERENCE.test(value) || STAND_IN.test(rest);
}

/** Only letters and what joins them, as in `swordfish` or `billing-db`. */
export function isWords(value: string): boolean {
  return /^[A-Za-z_./:' -]+$/.test(value) && !looksGenerated(value);
}
