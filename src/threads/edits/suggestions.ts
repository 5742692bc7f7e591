import { posix } from "node:path";
import type { Span } from "../../support/splice.js";
import { masked } from "../anchoring/masking.js";
import { type Located, locateThreads } from "../list.js";
import type { Named } from "../named.js";
import { type Offer, type Reply, rank, type Suggestion } from "../thread.js";
import type { EditBatch } from "./batch.js";
import { checkEdits } from "./check.js";
import { joinEdits } from "./locate.js";
import { reasonOf } from "./refusal.js";

/** A thread, and the document that holds it. */
export type Held = Named & Located;

/** The path of an edit is relative to `home`, the document of its thread. With none, it edits `home`. */
export function pathOfEdit(home: string, { path }: { path?: string | null }): string {
  return path ? posix.join(posix.dirname(home), path) : home;
}

export function maskedIn(files: readonly Named[], text: string): string {
  return files.reduce((rest, { document }) => masked(document.body, rest), text);
}

/** What a finding offers, as its thread may keep it. If one edit cannot be made, none is kept. */
export function checkOffer(
  { edits, options, comment = "" }: Offer & { comment?: string },
  home: Named & { target: Span | undefined },
  files: readonly Named[],
): Offer {
  if (options) return { options: options.map((option) => maskedIn(files, option)) };
  const hasSecret = ({ find, replace }: Suggestion): boolean =>
    [find, replace].some((text) => maskedIn(files, text) !== text);
  if (!edits || edits.some(hasSecret)) return {};
  const checked = checkEdits(edits, { ...home, at: 0, thread: { comment } }, files, true);
  if (typeof checked === "string") return {};
  const inFile = ({ path }: Named) => checked.filter((edit) => edit.path === path);
  if (!files.every((file) => joinEdits([], inFile(file)))) return {};
  return {
    edits: edits.map(({ find, replace }, index) => {
      const path = checked[index]?.path ?? home.path;
      const from = posix.relative(posix.dirname(home.path), path);
      return { ...(path !== home.path && { path: from }), find, replace };
    }),
  };
}

/** The open threads, gravest first. */
export function openThreads(files: readonly Named[]): Held[] {
  return files
    .flatMap(({ path, document }) =>
      locateThreads(document).map((located) => ({ ...located, path, document })),
    )
    .filter(({ thread }) => thread.status === "OPEN")
    .sort((a, b) => rank(a.thread.severity) - rank(b.thread.severity));
}

/** Adds a thread's suggestion to the batch, or says why it no longer fits. */
export function takeSuggestion(batch: EditBatch, held: Held, reply: Reply): string | undefined {
  const { path, thread, isOutdated } = held;
  const entries = (thread.offer?.edits ?? []).map((edit) => ({
    ...edit,
    path: pathOfEdit(path, edit),
  }));
  // Anyone can type a path into a thread, so a file of the same name elsewhere will not do.
  const stray = entries.find((edit) => !batch.files.some((file) => file.path === edit.path));
  if (stray) return `${JSON.stringify(stray.path)} is not a document of this feature`;
  // If the thread's quote is gone, a match in another section is probably unrelated text.
  const edits = checkEdits(entries, held, batch.files, !isOutdated);
  const refused = typeof edits === "string" ? edits : batch.fix(path, thread.id, edits, reply);
  return refused && reasonOf(refused);
}
