import type { Layout } from "./layout.js";
/** A folder whose files have the usual names, as many other tools write them. */
export const folder: Layout = {
  name: "folder",
  documents: {
    requirements: ["{requirements,spec}.md"],
    design: ["{design,plan}.md"],
    tasks: ["tasks.md"],
  },
};

/** A plan by itself. Its spec is the one that it cites, or that shares its topic. */
export const lonePlan: Layout = {
  name: "plan",
  documents: {
    design: ["plans/{feature}-{design,spec,requirements}.md"],
    tasks: ["plans/{feature}.md", "{feature}-{plan,tasks}.md"],
  },
  featureName: /^(?!readme$|index$)/i,
};

/** `X.md` is any document at all, so this comes last. */
export const pair: Layout = {
  name: "pair",
  documents: {
    tasks: ["{feature}-impl.{md,mdx}"],
    supporting: ["{feature}-context.{md,mdx}"],
    requirements: ["{feature}.{md,mdx}"],
  },
};
