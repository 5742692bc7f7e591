/** The lines that an edit touches, as they were and as they will be. */
export interface Rewrite {
  before: string;
  after: string;
}

/** How many characters an edit must delete to be refused: few beside "rest unchanged", more beside any other remark in brackets. */
const LITTLE = 12;
const MUCH = 40;

/** An ellipsis, but not that of a series, "1, 2, …", or of a spread, "...args". */
const ELLIPSIS = /(?<![,，、]\s?|\.)(?:\.{3,}(?![\w.])|(?<=\w)\.{3,}|(?:\. ){2}\.|[…⋯]+|。{3,})/g;
const BRACKETED =
  /\([^()]{1,200}\)|\[[^[\]"]{1,200}\]|<[^<>"]{1,200}>|（[^（）]{1,200}）|【[^【】]{1,200}】|\/\*.{1,200}?\*\//;
const COMMENT_OR_ITALICS = /(?:\/\/|--) .*|\*[^*\s][^*\n]*\*|_[^_\s][^_\n]*_/;
/** A remark that is a whole sentence, line or cell, and so not a link or part of a sentence. */
const IN_BRACKETS = new RegExp(
  String.raw`(?<=^[ \t>]{0,40}(?:[-+*] |\d{1,9}[.)] )?|[.!?:;|。：][*_]{0,2} ?)(?:[*_]{0,2}(?:${BRACKETED.source})[*_]{0,2}|${COMMENT_OR_ITALICS.source})(?=[.。]? ?(?:$|\|)|(?<=\s\S+)\.? \p{Lu})|(?<=^[ \t]{1,40})# .*`,
  "gmu",
);
/** "Same as before" has no brackets or ellipsis, so a clause counts if all its words are in `ABOUT_TEXT`. */
const UNCHANGED = /\b(?:unchanged|omitted|as (?:before|above)|existing (?:code|text|content))\b/i;
const ABOUT_TEXT =
  /\b(?:unchanged|omitted|existing|same|as|before|above|the|this|of|is|are|all|for|brevity|here|rest|other|everything|else|remain(?:s|ing|der)?|stays?|code|text|content|list|(?:paragraph|section|line|item|row|step|requirement)s?)\b/gi;

const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}]+/gu) ?? [];
const all = (text: string, pattern: RegExp): string[] => text.match(pattern) ?? [];

function plainNotes(text: string): string[] {
  const clauses = all(text, /[\p{L} ]+/gu).filter(
    (clause) => UNCHANGED.test(clause) && !clause.replace(ABOUT_TEXT, "").trim(),
  );
  const alone = all(text, /^[^\p{L}\p{N}\n]+$/gmu);
  const elided = [...all(text, IN_BRACKETS), ...alone].filter((each) => each.match(ELLIPSIS));
  return [...clauses, ...elided].map((each) => each.trim());
}

const likelyNotes = (text: string): string[] => [
  ...all(text, IN_BRACKETS),
  ...all(text.replace(/`[^`\n]+`/g, ""), ELLIPSIS),
];

function newNotes({ before, after }: Rewrite, notesIn: (text: string) => string[]): string[] {
  const old = notesIn(before);
  return notesIn(after).filter((note) => !(old.includes(note) && old.splice(old.indexOf(note), 1)));
}

/** A note such as "(… rest unchanged …)" that the edits write where text goes, if there is one. */
export function findStandIn(rewrites: readonly Rewrite[]): string | undefined {
  const kept = new Set(rewrites.flatMap(({ after }) => wordsOf(after)));
  const lost = rewrites.flatMap(({ before }) => wordsOf(before)).filter((word) => !kept.has(word));
  if (lost.join("").length < LITTLE) return undefined;
  return rewrites.flatMap((rewrite) => {
    const notes = newNotes(rewrite, likelyNotes);
    const gone = rewrite.before.length - (rewrite.after.length - notes.join("").length);
    return [...newNotes(rewrite, plainNotes), ...(gone >= MUCH ? notes : [])];
  })[0];
}
