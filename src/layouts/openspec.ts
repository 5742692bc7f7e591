import type { Layout } from "./layout.js";
import { OUTLINE_NUMBER } from "./notation.js";
export const openSpec: Layout = {
  name: "OpenSpec",
  documents: {
    requirements: [
      "openspec/changes/{feature}/proposal.md",
      "openspec/changes/{feature}/specs/{capability}/spec.md",
    ],
    design: ["openspec/changes/{feature}/design.md"],
    tasks: ["openspec/changes/{feature}/tasks.md"],
    supporting: ["openspec/changes/{feature}/**/*.md"],
    standing: ["openspec/specs/{capability}/spec.md"],
    principles: ["openspec/config.{yaml,yml}", "openspec/project.md"],
    template: ["openspec/AGENTS.md", "openspec/schemas/**/*.md"],
    archive: ["openspec/changes/archive/**/*.md"],
  },
  notation: { taskNumber: OUTLINE_NUMBER },
  placeholders: [/<capability-path>/, /\bTBD - created by archiving change\b/],
};
