import { ARCHIVE, type Layout } from "./layout.js";

const PLANNING = "_bmad-output/planning-artifacts/**";

/** The `docs/` paths are those of its version 4. */
export const bmad: Layout = {
  name: "BMAD",
  documents: {
    requirements: [
      `${PLANNING}/*{prd,PRD}*.md`,
      `${PLANNING}/prd*/*.md`,
      "_bmad-output/specs/spec-{feature}/SPEC.md",
      "docs/{prd,PRD}.md",
      "docs/prd/*.md",
    ],
    design: [
      `${PLANNING}/*{architecture,ARCHITECTURE}*.md`,
      `${PLANNING}/architecture*/*.md`,
      "docs/architecture.md",
      "docs/architecture/{coding-standards,tech-stack,source-tree}.md",
    ],
    tasks: [
      `${PLANNING}/*epic*.md`,
      "_bmad-output/specs/spec-{feature}/stories/*.md",
      "_bmad-output/implementation-artifacts/**/{feature}.md",
      "docs/{stories,sprint-artifacts}/**/{feature}.md",
    ],
    principles: ["AGENTS.md", "_bmad-output/project-context.md"],
    template: ["{_bmad,.bmad,.bmad-core}/**/*.md"],
    archive: [
      `_bmad-output/${ARCHIVE}/**/*.md`,
      `_bmad-output/{planning,implementation}-artifacts/${ARCHIVE}/**/*.md`,
      `docs/{stories,sprint-artifacts}/${ARCHIVE}/**/*.md`,
    ],
  },
  rulesOnly: ["epic-*-retro*.md", "validation-report*.md"],
  notation: { sharedIds: ["FR", "NFR", "UJ", "SM", "CAP"] },
  placeholders: [/\{\{[a-z_]{2,40}\}\}/, /\bONE_TO_TWO_SENTENCES\b/],
  principlesIn: (text) =>
    /<!-- bmad:context -->([\s\S]*?)<!-- \/bmad:context -->/.exec(text)?.[1] ??
    (/^#+ Project Context/im.test(text) ? text : ""),
};

/** Version 7 nests programs, initiatives and epics, each a folder with its own `tickets/`. */
export const bmadTickets: Layout = {
  ...bmad,
  name: "BMAD 7",
  documents: {
    requirements: ["_bmad-output/**/{feature}/{program,initiative,epic}-*.md"],
    tasks: ["_bmad-output/**/{feature}/tickets/{story,bug,spike}-*.md"],
    principles: bmad.documents.principles,
  },
  featureName: /^(?:program|initiative|epic)-/,
};
