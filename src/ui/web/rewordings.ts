import type { Rewording } from "../changes.js";
import { allBlocks, startOf } from "./blocks.js";

const TAGS = { same: "span", deleted: "del", added: "ins" } as const;

function noteOf({ pieces }: Rewording): HTMLElement {
  const note = document.createElement("div");
  note.className = "rewording";
  note.setAttribute("role", "note");
  note.setAttribute("aria-label", "Changed since the last round");
  for (const { kind, text } of pieces) {
    note.appendChild(document.createElement(TAGS[kind])).textContent = text;
  }
  return note;
}

/** Shows the old words above the block that replaced them, or where they stood. */
export function showRewordings(article: HTMLElement, rewordings: readonly Rewording[]): void {
  const blocks = allBlocks();
  for (const rewording of rewordings) {
    const { start } = rewording;
    const block =
      blocks.findLast((each) => startOf(each) <= start && start < Number(each.dataset.end)) ??
      blocks.find((each) => startOf(each) >= start);
    (block ?? blocks.at(-1))?.classList.add("reworded");
    if (block) (block.closest("table") ?? block).before(noteOf(rewording));
    else article.append(noteOf(rewording));
  }
}
