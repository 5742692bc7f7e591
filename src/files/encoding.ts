import { isUtf8 } from "node:buffer";
import { Lines } from "../markdown/lines.js";
import { UserError } from "../support/errors.js";

/** A byte-order mark stays in the text, as U+FEFF, so that writing it back needs no flag. */
export interface Decoded {
  text: string;
  encoding: string;
}

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ["efbbbf", "utf8"],
  ["fffe0000", "utf32le"],
  ["0000feff", "utf32be"],
  ["fffe", "utf16le"],
  ["feff", "utf16be"],
];

const NAME_IT =
  "Save it as UTF-8, or name your documents' encoding with --encoding (gbk, shift_jis, windows-1251, …)";

async function codec(): Promise<typeof import("iconv-lite")> {
  return (await import("iconv-lite")).default;
}

/** Agents that write `"\0"` in a plan's listing sometimes write the byte itself. */
function hasStrayNulsOnly(text: string): boolean {
  return text.length - text.replaceAll("\0", "").length < text.length / 100;
}

export async function decode(bytes: Buffer, named?: string): Promise<Decoded> {
  if (named !== undefined && !(await codec()).encodingExists(named)) {
    throw new UserError(`the encoding "${named}" is unknown. ${NAME_IT}.`);
  }
  const opening = bytes.toString("hex", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([hex]) => opening.startsWith(hex))?.[1];
  const declared = marked ?? (/^utf-?16$/i.test(named ?? "") ? undefined : named);
  const encoding = declared ?? guessUtf16(bytes) ?? (isUtf8(bytes) ? "utf8" : "windows-1252");
  const isPlain = encoding === "utf8" && isUtf8(bytes);
  const text = isPlain
    ? bytes.toString()
    : (await codec()).decode(bytes, encoding, { stripBOM: false });
  if (text.includes("\0") && !(isPlain && hasStrayNulsOnly(text))) {
    const line = new Lines(text).numberAt(text.indexOf("\0"));
    throw new UserError(
      `line ${line} holds a NUL byte, as binary files do. If this is Markdown, delete the byte or spell it as \\0.`,
    );
  }
  if (isPlain) return { text, encoding };

  const survives = (await codec()).encode(text, encoding, { addBOM: false }).equals(bytes);
  if (declared && !survives) {
    throw new UserError(`this is not valid ${declared}, so saving would alter it. ${NAME_IT}.`);
  }
  if (!survives || (!declared && encoding === "windows-1252" && !looksWestern(bytes))) {
    throw new UserError(`this is not UTF-8, and its encoding is unclear. ${NAME_IT}.`);
  }
  return { text, encoding };
}

/** Characters that the encoding cannot hold become character references. */
export async function encode({ text, encoding }: Decoded): Promise<Buffer> {
  if (encoding === "utf8") return Buffer.from(text);
  const iconv = await codec();
  const spellings = new Map<string, string>();
  const spell = (character: string): string => {
    const bytes = iconv.encode(character, encoding, { addBOM: false });
    const fits = character !== "\ufffd" || /^(utf|gb18030)/i.test(encoding);
    return fits && iconv.decode(bytes, encoding, { stripBOM: false }) === character
      ? character
      : `&#x${character.codePointAt(0)?.toString(16).toUpperCase()};`;
  };
  const spelled = text.replace(/\P{ASCII}/gu, (character) => {
    const spelling = spellings.get(character) ?? spell(character);
    spellings.set(character, spelling);
    return spelling;
  });
  return iconv.encode(spelled, encoding, { addBOM: false });
}

/** Without a mark, UTF-16 shows as zero bytes on one side of each pair, and line feeds among them. */
function guessUtf16(bytes: Buffer): string | undefined {
  if (bytes.length % 2 !== 0 || !bytes.includes(0)) return undefined;
  let little = 0;
  let big = 0;
  const length = Math.min(bytes.length, 4096);
  for (let index = 0; index < length; index += 2) {
    const unit = bytes.readUInt16LE(index);
    if (unit === 10 || (unit >= 32 && unit < 127)) little++;
    if (unit === 0x0a00 || (unit % 256 === 0 && unit >= 0x2000 && unit < 0x7f00)) big++;
  }
  if (Math.max(little, big) < length / 8) return undefined;
  return little > big ? "utf16le" : "utf16be";
}

/** Western text has lone accented letters; other code pages give runs of high bytes. */
function looksWestern(bytes: Buffer): boolean {
  const text = bytes.toString("latin1").replace(/^[ \t]*>.*$/gm, (line) =>
    // What we wrote into a thread must not change the guess.
    line.includes("**") ? "" : line,
  );
  let high = 0;
  let odd = 0;
  for (const [run] of text.matchAll(/[\x80-\xff]+/g)) {
    const letters = run.replace(/[\x80\x85\x91-\x97\xa0\xa1\xab\xb0\xbb\xbf]/g, "");
    const isPair = /^[\xc0-\xff]{2}$/.test(letters);
    high += run.length;
    if ((letters.length > 1 && !isPair) || /[\x81-\x83]|[\xc2\xc3\xe2][\x80-\xbf]/.test(run)) {
      odd += run.length;
    }
  }
  return odd <= high * 0.3;
}

/**
 * For a glance at a neighbouring file, where nothing is written back and waiting for a codec is not
 * possible. Outside UTF-8 and UTF-16, only the ASCII is sure to be right.
 */
export function decodeRoughly(bytes: Buffer): string {
  const opening = bytes.toString("hex", 0, 4);
  const encoding =
    BYTE_ORDER_MARKS.find(([hex]) => opening.startsWith(hex))?.[1] ?? guessUtf16(bytes);
  if (bytes.length % 2 === 0 && encoding?.startsWith("utf16"))
    return (encoding === "utf16be" ? Buffer.from(bytes).swap16() : bytes).toString("utf16le");
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
}
