import { ARCHIVE, type Layout } from "./layout.js";
export const specKit: Layout = {
  name: "spec-kit",
  documents: {
    requirements: ["specs/{feature}/spec.md"],
    design: ["specs/{feature}/plan.md"],
    tasks: ["specs/{feature}/tasks.md"],
    supporting: ["specs/{feature}/**/*.md"],
    principles: [".specify/memory/constitution.md"],
    template: [".specify/{templates,extensions,presets}/**/*.md", ".specify/memory/*checklist*.md"],
    archive: [`specs/${ARCHIVE}/{feature}/**/*.md`, `specs/${ARCHIVE}/*/{feature}/**/*.md`],
  },
  rulesOnly: ["specs/{feature}/checklists/**/*.md"],
  featureName: /^\d{3,}-/,
  notation: {
    sharedIds: ["FR", "NFR", "SC", "US"],
    spelledIds: {
      US: /(?:\bStory|ストーリー|故事|스토리|Hist[oó]ria(?: de \S+)?|история) ?(\d+)/giu,
    },
  },
  placeholders: [
    /\bNEEDS CLARIFICATION\b/,
    /\[(?:FEATURE(?: NAME)?|DATE|###-feature(?:-name)?|REMOVE IF UNUSED|PRINCIPLE_\d+_\w+|(?:[\w-]+, )?e\.g\., [^\]\n]{1,120})\]/,
    /\$ARGUMENTS\b/,
  ],
  principlesIn: (text) => (/^#+ \[PRINCIPLE_1_NAME\]/m.test(text) ? "" : text),
};
