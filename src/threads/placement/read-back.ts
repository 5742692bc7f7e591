import type { Body } from "../../markdown/body.js";
import { UserError } from "../../support/errors.js";
import { type Cluster, compose, type Document, LineMap, threadsOf } from "../document.js";
import { separate } from "../syntax/separate.js";

/** Places are chosen with all threads removed, so one next to a thread typed by hand may prove unsafe. */
export function isHandPlaced(body: Body, cluster: Cluster): boolean {
  const block = body.blockAt(cluster.at);
  const splitsBlock = block !== undefined && block.start < cluster.at && cluster.at < block.end;
  return (
    cluster.touchesText ||
    cluster.depth < 0 ||
    splitsBlock ||
    cluster.entries.some(({ thread }) => !thread.hidden)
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
    document.clusters.find((cluster) => cluster.touchesText) ??
    document.clusters.find((cluster) => isHandPlaced(document.body, cluster));
  const line = new LineMap(document).toFile(document.body.lines.numberAt(suspect?.at ?? 0));
  throw new UserError(
    `a thread typed near line ${line} runs into the text around it, so no other can be placed safely. Put a blank line above and below it.`,
  );
}
