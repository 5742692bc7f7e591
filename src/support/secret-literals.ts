import { isPlaceholder, isWords, looksGenerated } from "./secret-values.js";
import type { Span } from "./splice.js";

const PASSWORD = "pass(?:word|wd|phrase|code)?|pwd?|secret";
const TOKEN =
  "token|credential|(?:api|access|secret|private|signing|encryption|master|license|auth)[_ -]?key";
/** These often name something harmless, such as a cache key. */
const VAGUE =
  "(?<!foreign |primary )key|(?<![a-z])auth|authorization|bearer|salt|sig|signature|hmac|dsn|cookie|identified by";

const CLEAR_NAME = new RegExp(`(?:${PASSWORD}|${TOKEN})s?(?![a-z])`);
const VAGUE_NAME = new RegExp(`(?:${VAGUE})s?(?![a-z])`);
/** Counted in words, which masking keeps, so that masking a text again hides no more. */
const REACH = 8;

const inLowerCase = (text: string): string =>
  text.replace(/([a-z])(?=[A-Z])/g, "$1_").toLowerCase();

export const namesSecret = (text: string): boolean => CLEAR_NAME.test(inLowerCase(text));

function followsName(text: string, { start, end }: Span): boolean {
  const words = text.slice(Math.max(start - 200, 0), start).match(/\s*\S+|\s+/g) ?? [];
  const lines = inLowerCase(words.slice(-REACH).join("")).split("\n");
  const line = lines.pop() ?? "";
  // The name may be on a line above, as in Kubernetes' `name:` and `value:`.
  const continues = /^\W*(?:(?:value|default|string)\W*)?$/.test(line);
  return (
    CLEAR_NAME.test(continues ? lines.join("\n") : line) ||
    (end - start >= 16 && VAGUE_NAME.test(line))
  );
}

// A quoted string whatever it holds, and a bare word. Not a URL, whose path may hold a commit's
// hash, nor a tag, such as the `</document-1a2b3c4d>` of a prompt.
const LITERALS = [
  /(?<=["'`])(?![,:;)\]}>=]|\w{1,20}:\/\/)[^\s"'`\\]{10,8000}(?=\\?["'`])/g,
  /(?<![\w+/~!@#$%^*.<-])(?!\/\/\w+\.)[\w+/~!@#$%^*.-]{9,8000}[\w+/~!@#$%^-]={0,2}/g,
];

/**
 * A random-looking string near a name such as `token` is hidden with no `=` or `:` needed, as in a
 * table or a sentence.
 */
function findGenerated(text: string): Span[] {
  const found: Span[] = [];
  for (const pattern of LITERALS)
    for (const { index, 0: value } of text.matchAll(pattern)) {
      const span = { start: index, end: index + value.length };
      if (looksGenerated(value) && !isPlaceholder(value) && followsName(text, span))
        found.push(span);
    }
  return found;
}

const ASSIGNMENT = new RegExp(
  [
    new RegExp(`(?<name>(?<password>${PASSWORD})|${TOKEN}|(?<vague>key|salt))\\d?`),
    // The end of `"name"`, `["name"]`, `**name**` or `name[]`, and then a type.
    /(?:\\?["'`]|\[\d{0,4}|\*\*)?[\])]?/,
    /(?:(?: ?:)?(?: {1,4}[\w&'.<>[\]|?]{1,20}){1,3}(?= {1,4}=))?/,
    /(?<sign>[ \t]{0,40}(?:[:?]?={1,3}>?|:(?:-|\*\*)?|<-|\|\||\?\?|[,(>])|\s{1,40}value[=:]| )[ \t]{0,40}/,
    /(?=[bru@]?(?<quote>\\?["'`])(?<quoted>(?:(?!\k<quote>)(?:\\.|[^\\\r\n])){6,300})\k<quote>|(?<bare>[^\s"'`]{6,300}))/,
  ]
    .map(({ source }) => source)
    .join(""),
  "dgi",
);
/** What follows a bare value with no space between: a closing tag, the next setting, punctuation. */
const AFTER_VALUE = /(?:<\/\w|\\n|[;&]\w+=).*|[,;.)\]}*]{1,4}$/;
/** What a spec or a schema says of a secret: its type, its algorithm, its size or where it is kept. */
const DESCRIPTION =
  /^(?:string|number|boolean|object|required|optional|undefined|hidden|hashed|encrypted)\b|argon2|[bs]crypt|pbkdf|sha-?\d|base\d\d|u?int\d|uuid|aes-?\d|oauth|25519|^\d+[+-]?[a-z]+$|\d-(?:bit|byte|char|digit)|^[.~]{0,2}\\?\/|:\/\//i;
/** `user.id`, `args[0]`, `read(`, `Vec<u8>`, `api/v2`, `DB_USER_2`, `8..64`, `**bold**` */
const CODE =
  /^[&*!$@:]?[A-Za-z_]\w*(?:\??\.[A-Za-z_]|::|->|[(<[/])|^[A-Z\d]+[_-][A-Z\d]+(?:[_-]|$)|^\d+[^\w!@#]+\d|^(?:[()[\]{}<=]|\*\*)/;

interface Assignment {
  value: string;
  kind: "password" | "token" | "vague";
  /** In quotes. Backticks do not count, since a spec puts them around any term. */
  isString: boolean;
  /** After `=`, `:` or a tag, and not merely the next word or argument. */
  isAssigned: boolean;
  /** The name is in capitals or is a flag, as in `ENV DB_PASSWORD x` and `--password x`. */
  isSetting: boolean;
  /** It is all the rest of a line such as `db.password=x` or `DB_PASSWORD: x`. */
  fillsLine: boolean;
}

/**
 * A password such as `swordfish` looks like any word, so the syntax around it decides, as in
 * `DB_PASSWORD=swordfish`.
 */
function isSecret({
  value,
  kind,
  isString,
  isAssigned,
  isSetting,
  fillsLine,
}: Assignment): boolean {
  if (isPlaceholder(value)) return false;
  if (looksGenerated(value) && (isString || fillsLine))
    return kind !== "vague" || value.length >= 16;
  if (kind === "vague" || /[^!-~]/.test(value) || DESCRIPTION.test(value)) return false;
  if (isWords(value)) {
    const isGiven = isString ? isAssigned || isSetting : fillsLine;
    return kind === "password" && isGiven && !namesSecret(value) && !CODE.test(value);
  }
  // `getSecret("S3_SECRET")` names a secret, and `"password: ").expect("` is between two strings.
  if (isString && ((namesSecret(value) && !isAssigned) || /^[),;].*[(,]$/.test(value)))
    return false;
  if (isString) return /\d/.test(value) || (kind === "password" && isAssigned);
  const isVariable = CODE.test(value) || (namesSecret(value) && !fillsLine);
  return (isAssigned || isSetting) && /\d/.test(value) && !isVariable;
}

function findAssigned(text: string): Span[] {
  const found: Span[] = [];
  for (const { index, groups = {}, indices } of text.matchAll(ASSIGNMENT)) {
    const { name = "", password, vague, sign = "", quote, quoted, bare = "" } = groups;
    const before = text.slice(Math.max(index - 30, 0), index);
    // `bypass` and `compass` are no passwords.
    if (name === "pass" && /[a-z]$/i.test(before)) continue;
    const value = quoted ?? bare.replace(AFTER_VALUE, "");
    const [start = 0] = indices?.groups?.[quoted ? "quoted" : "bare"] ?? [];
    const end = start + value.length;
    const isAssigned = /[=:>]/.test(sign);
    const isSetting = name === name.toUpperCase() || /(?<![\w-])--?(?:\w+-){0,3}$/.test(before);
    const assignment: Assignment = {
      value,
      kind: password ? "password" : vague ? "vague" : "token",
      isString: quote !== undefined && quote !== "`",
      isAssigned,
      isSetting,
      fillsLine: isAssigned && (isSetting || sign === "=") && /^[\r\n]?$/.test(text.charAt(end)),
    };
    if (value.length >= 6 && isSecret(assignment)) found.push({ start, end });
  }
  return found;
}

/** Literals that stand beside a secret-like name, in any language. */
export function findLiterals(text: string): Span[] {
  return [...findGenerated(text), ...findAssigned(text)];
}
