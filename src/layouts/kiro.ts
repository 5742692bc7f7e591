import { findFrontMatter } from "../markdown/front-matter.js";
import type { Layout } from "./layout.js";
export const kiro: Layout = {
  name: "Kiro",
  documents: {
    requirements: [".kiro/specs/{feature}/{requirements,bugfix}.md"],
    design: [".kiro/specs/{feature}/design.md"],
    tasks: [".kiro/specs/{feature}/tasks.md"],
    supporting: [".kiro/specs/{feature}/**/*.md"],
    principles: [".kiro/steering/*.md", "AGENTS.md"],
    template: [".kiro/settings/**/*.md"],
  },
  principlesIn: (text) =>
    /^inclusion:\s*["']?manual/m.test(findFrontMatter(text)?.value ?? "") ? "" : text,
};
