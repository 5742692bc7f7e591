const FENCE = /^[ \t>]*(`{3,}|~{3,})/;
const BOX = /^([ \t>]*(?:[-*+]|\d+[.)]|#+)[ \t]+)\[([ xX~/-])\](?![([])/;
const HASH = "(?=\\d*[a-f])(?=[a-f]*\\d)[\\da-f]{7,40}";
/** What is written after a finished task or phase: a commit, a date or a check mark. */
const DONE_NOTE = new RegExp(
  ` (?:${HASH}|[[(](?:(?:commit|checkpoint): [\\da-f]{7,40}|${HASH}|completed [\\d-]{10})[\\])]|[✅✔✓]\ufe0f?)$`,
);
const STATUS_LABEL = /^(?:#+ )?\**status\**:?\**[ \t]*/i;
const STAGE =
  /^[\s"'*✅]*(?:draft(?:ed)?|backlog|active|approved|ready(?:[ -]for[ -]\w+)?|in[ -]progress|(?:in[ -])?review|implemented|completed?|done)[\s"'*✅]*$/i;
/** GSD's tables of progress: `| AUTH-01 | Phase 1 | Pending |` and `| 1. Login | 0/3 | Not started | - |`. */
const STATUS_CELLS =
  /(?:(?<=\| Phase [\d.]{1,6} )|\| \d+\/(?:\d+|TBD) )\| (?:pending|not started|planned|in progress|complete) ?\|(?: ?(?:-|[\d-]{10})? {0,2}\|)?$/i;

/**
 * The text as it was before any work was done: boxes unticked, and no status such as "done".
 * It is for comparing two versions, and is never shown as the document.
 */
export function withoutProgress(text: string): string {
  let fence = "";
  let isUnderStatus = false;
  return text.replace(/[^\r\n]+/g, (line) => {
    const [, mark = ""] = FENCE.exec(line) ?? [];
    if (fence || mark) {
      if (!fence) fence = mark;
      else if (mark.startsWith(fence)) fence = "";
      return line;
    }
    const [label = ""] = STATUS_LABEL.exec(line) ?? [];
    const isStatus = (label || isUnderStatus) && STAGE.test(line.slice(label.length));
    isUnderStatus = label === line;
    if (isStatus) return label;
    if (line.startsWith("|")) return line.replace(STATUS_CELLS, "|");
    const [, , box] = BOX.exec(line) ?? [];
    if (box === " " || (!box && !line.startsWith("#"))) return line;
    return line.replace(BOX, "$1[ ]").replace(DONE_NOTE, "").replace(DONE_NOTE, "");
  });
}
