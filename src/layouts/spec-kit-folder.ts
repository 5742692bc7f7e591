import type { Layout } from "./layout.js";
import { type ListFolder, type Place, placeIn } from "./place.js";
import { folder } from "./plain.js";
import { specKit } from "./spec-kit.js";

/**
 * spec-kit's conventions in a folder of any name. It keeps the plain layout's name, because
 * documents are grouped by that, and by its path alone `spec.md` is in a plain folder.
 */
const specKitFolder: Layout = {
  ...specKit,
  name: folder.name,
  documents: {
    // First, so that `checklists/requirements.md` is not taken for the requirements.
    supporting: ["{research,data-model,quickstart}.md", "{contracts,checklists}/**/*.md"],
    ...folder.documents,
    principles: [".specify/memory/constitution.md"],
  },
  rulesOnly: ["checklists/**/*.md"],
};

function isInSpecKitProject(base: string, list: ListFolder): boolean {
  if (list(base).includes(".specify/")) return true;
  // The project's root is not above `../other/`.
  if (base === "" || base.endsWith("../")) return false;
  return isInSpecKitProject(base.replace(/[^/]*\/$/, ""), list);
}

/** For a feature that its path does not give away, such as `specs/billing/001-export/` or `specs/export/`. */
export function placeInSpecKitFolder(path: string, list: ListFolder): Place | undefined {
  const place = placeIn(specKitFolder, path);
  return place && list(place.base).includes("spec.md") && isInSpecKitProject(place.base, list)
    ? place
    : undefined;
}
