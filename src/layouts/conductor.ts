import type { Layout } from "./layout.js";

/** A track has no design file: its `plan.md` is the task list. */
export const conductor: Layout = {
  name: "Conductor",
  documents: {
    requirements: ["conductor/tracks/{feature}/spec.md"],
    tasks: ["conductor/tracks/{feature}/plan.md"],
    supporting: ["conductor/tracks/{feature}/**/*.md"],
    principles: [
      "conductor/{product,product-guidelines,tech-stack,workflow}.md",
      "conductor/code_styleguides/*.md",
    ],
    archive: ["conductor/archive/**/*.md", "conductor/tracks/archive/**/*.md"],
  },
  rulesOnly: ["conductor/tracks/{feature}/index.md"],
};
