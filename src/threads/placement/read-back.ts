import type { Body } from "../../markdown/body.js";
import { UserError } from "../../support/errors.js";
import { compose, type Document, LineMap, type Run, threadsOf } from "../document.js";
import { separate } from "../syntax/separate.js";

/** Places are chosen from the text without threads, which a thread that someone put elsewhere can belie. */
export function isHandPlaced(body: Body, run: Run): boolean {
  const block = body.blockAt(run.at);
  const splitsBlock = block !== undefined && block.start < run.at && run.at < block.end;
  return (
    run.touchesText ||
    run.depth < 0 ||
    splitsBlock ||
    run.entries.some(({ thread }) => !thread.hidden)
  );
}

/** Whether the next command will find the same threads and the same words in the file. */
export function readsBack(document: Document): boolean {
  const summary = (each: Document): string[] => [
    each.body.text.replace(/[\s>]/g, ""),
    ...threadsOf(each).map(({ status, replies }) => `${status}${replies.length}`),
  ];
  return (
    summary(separate(compose(document), { mdx: document.body.mdx })).join() ===
    summary(document).join()
  );
}

export function assertReadsBack(document: Document): void {
  if (readsBack(document)) return;
  const suspect =
    document.runs.find((run) => run.touchesText) ??
    document.runs.find((run) => isHandPlaced(document.body, run));
  const line = new LineMap(document).toFile(document.body.lines.numberAt(suspect?.at ?? 0));
  throw new UserError(
    `a thread typed near line ${line} runs into the text around it, so no other can be placed safely. Put a blank line above and below it.`,
  );
}
