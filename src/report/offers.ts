import { oneLine, printable } from "../support/text.js";
import { pathOfEdit } from "../threads/edits/suggestions.js";
import { isDecided, type Reply } from "../threads/thread.js";

/** What a thread offers, as a report or the pull request holds it. */
export interface Offered {
  edits?: readonly { path?: string | null; find: string; replace: string }[];
  options?: readonly string[];
  replies?: readonly Reply[];
}

export interface EditDiff {
  /** Set for an edit of another document than the thread's own. */
  elsewhere?: string;
  /** Each opens with `-` or `+`. */
  lines: string[];
}

export function editDiffs(home: string, { edits = [] }: Offered): EditDiff[] {
  const marked = (mark: string, text: string): string[] =>
    (text ? printable(text).split("\n") : []).map((line) => `${mark} ${line}`);
  return edits.map(({ path, find, replace }) => ({
    elsewhere: path ? oneLine(pathOfEdit(home, { path })) : undefined,
    lines: [...marked("-", find), ...marked("+", replace)],
  }));
}

/** None once the thread is decided, as they would read as a choice still to be made. */
export function optionLabels(offered: Offered): string[] {
  const options = isDecided(offered) ? [] : (offered.options ?? []);
  return options.map((option, index) => `${option}${index === 0 ? " (recommended)" : ""}`);
}

/** One sentence for each edit or option, for places that show plain text. */
export function offerSentences(home: string, offered: Offered): string[] {
  const edits = (offered.edits ?? []).map(({ path, find, replace }) => {
    const [from, to] = [JSON.stringify(find), JSON.stringify(replace)];
    const where = path ? ` in ${pathOfEdit(home, { path })}` : "";
    return `Suggested edit${where}: ${replace ? `replace ${from} with ${to}` : `delete ${from}`}`;
  });
  const options = optionLabels(offered).map((label, index) => `Option ${index + 1}: ${label}`);
  return [...edits, ...options].map(oneLine);
}
