import type { Edit } from "../../support/splice.js";
import type { Document } from "../document.js";
import { editThreads } from "../edit.js";
import type { Revision } from "../syntax/write.js";
import type { Reply } from "../thread.js";
import type { CheckedEdit, Editable } from "./check.js";
import { applyEdits, growthOf, joinEdits, keepsThreads } from "./locate.js";
import { refusal } from "./refusal.js";

export type { Editable };

export const OVERLAP = "its edits overlap each other or another thread's";

/** Answers to several threads, gathered so that they are made in all the documents at once. */
export class EditBatch {
  private readonly edits = new Map<string, Edit[]>();
  private readonly revisions = new Map<string, Map<string, Revision>>();

  constructor(readonly files: readonly Editable[]) {}

  revise(path: string, id: string, revision: Revision): void {
    this.revisions.set(path, (this.revisions.get(path) ?? new Map()).set(id, revision));
  }

  /** Takes all of a thread's edits and resolves it, or else takes none and says why. */
  fix(home: string, id: string, edits: readonly CheckedEdit[], reply: Reply): string | undefined {
    const joined = new Map<string, Edit[]>();
    for (const { path, document, longest = Infinity } of this.files) {
      const own = edits.filter((edit) => edit.path === path);
      if (own.length === 0) continue;
      const all = joinEdits(this.edits.get(path) ?? [], own);
      if (!all) return OVERLAP;
      // Text that moves here from another document does not make the feature longer.
      const freed = Math.max(-growthOf(edits.filter((edit) => edit.path !== path)), 0);
      if (growthOf(all) - freed > Math.max(longest - document.body.text.length, 0))
        return refusal(
          "the document has grown as much as one run allows",
          "say it in fewer words, or decline",
        );
      if (!keepsThreads(document, all)) return "its edits would swallow or alter a thread";
      joined.set(path, all);
    }
    for (const [path, all] of joined) this.edits.set(path, all);
    const others = [...new Set(edits.flatMap(({ elsewhere }) => elsewhere ?? []))];
    const text = `${reply.text}${others.length > 0 ? ` Edited under ${others.join(", ")}.` : ""}`;
    this.revise(home, id, { status: "RESOLVED", offer: null, reply: { ...reply, text } });
    return undefined;
  }

  documents(): Document[] {
    return this.files.map(({ path, document, isNew }) => {
      const edits = this.edits.get(path) ?? [];
      const revised = editThreads(document, { revise: this.revisions.get(path) }).document;
      const edited = applyEdits(revised, edits);
      return isNew && edits.length > 0 ? { ...edited, lacksFinalLineEnd: false } : edited;
    });
  }
}
