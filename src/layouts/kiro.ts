import { findFrontMatter } from "../markdown/front-matter.js";
import { ARCHIVE, type Layout } from "./layout.js";
import { OUTLINE_NUMBER } from "./notation.js";
export const kiro: Layout = {
  name: "Kiro",
  documents: {
    requirements: [".kiro/specs/{feature}/{requirements,bugfix}.md"],
    design: [".kiro/specs/{feature}/design.md"],
    tasks: [".kiro/specs/{feature}/tasks.md"],
    supporting: [".kiro/specs/{feature}/**/*.md"],
    principles: [".kiro/steering/*.md", "AGENTS.md"],
    template: [".kiro/settings/**/*.md"],
    archive: [`.kiro/specs/${ARCHIVE}/{feature}/**/*.md`],
  },
  notation: {
    taskNumber: OUTLINE_NUMBER,
    criteria: {
      heading:
        /^(?:Requirement|要件|需求|요구사항|Requisito|Exigence|Anforderung) ?(\d+)(?!\w|\.\d)/i,
      citation:
        /(?:[_*]|Validates: )(?:Requirements?|要件|需求|요구사항|Requisitos?)[:：* ]+(\d[\d.,、 –-]*)/g,
    },
  },
  principlesIn: (text) =>
    /^inclusion:\s*["']?manual/m.test(findFrontMatter(text)?.value ?? "") ? "" : text,
};
