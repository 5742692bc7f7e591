import type { Layout } from "./layout.js";

const PHASE = ".planning/{phases,quick}/{feature}";

export const gsd: Layout = {
  name: "GSD",
  documents: {
    // Before the requirements, since `01-UI-SPEC.md` also ends in `-SPEC.md`.
    design: [`${PHASE}/*{CONTEXT,UI-SPEC,AI-SPEC}.md`],
    requirements: [".planning/{REQUIREMENTS,ROADMAP}.md", `${PHASE}/*SPEC.md`],
    tasks: [`${PHASE}/*PLAN.md`, `${PHASE}/plans/PLAN-*.md`],
    supporting: [`${PHASE}/**/*.md`, ".planning/{codebase,research}/*.md"],
    principles: [".planning/PROJECT.md"],
    // What records progress is as finished as a past milestone.
    archive: [
      ".planning/milestones/*-phases/{feature}/**/*.md",
      ".planning/milestones/**/*.md",
      ".planning/{STATE,MILESTONES,RETROSPECTIVE,.continue-here}.md",
      ".planning/*-MILESTONE-AUDIT.md",
      `${PHASE}/*{SUMMARY,VERIFICATION,UAT,REVIEW,REVIEWS,REVIEW-FIX,DISCUSSION-LOG,USER-SETUP}.md`,
      `${PHASE}/{.continue-here,deferred-items}.md`,
      `${PHASE}/*-PLAN-CHECK*.md`,
      `${PHASE}/plans/SUMMARY-*.md`,
    ],
  },
  rulesOnly: [".planning/{codebase,research}/*.md"],
  keepsFeaturesApart: true,
  // GSD warns of any other Markdown at the root of `.planning/`.
  sharedLogIn: ".planning/phases",
};
