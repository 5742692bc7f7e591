import { ARCHIVE, type Layout } from "./layout.js";
/** A plan and its design share no name, so the plan is tied to it by what it cites, or by topic. */
export const superpowers: Layout = {
  name: "superpowers",
  documents: {
    design: ["superpowers/specs/{feature}.md"],
    tasks: ["superpowers/plans/{feature}.md"],
    archive: [`superpowers/${ARCHIVE}/**/*.md`, `superpowers/{specs,plans}/${ARCHIVE}/**/*.md`],
  },
  placeholders: [/\bfill in details\b/i],
};
