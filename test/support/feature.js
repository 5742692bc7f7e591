export const FEATURE = "specs/001-export";
export const [SPEC, PLAN, MODEL, TASKS] = ["spec", "plan", "data-model", "tasks"].map(
  (name) => `${FEATURE}/${name}.md`,
);

/** A small spec-kit feature whose plan disagrees with its spec. */
export const featureFiles = () => ({
  [SPEC]:
    "# Export\n\nA customer can export invoices.\n\n## Retention\n\nAn export is kept for 7 days.\n",
  [PLAN]: "# Plan\n\nA worker writes each export.\n\nLinks are signed for 30 days.\n",
  [MODEL]: "# Data\n\nRows are purged after 7 days.\n\n## Owners\n\nEach row has an owner.\n",
  [TASKS]: "# Tasks\n\nStatus: draft\n\n- [ ] T001 Add the table\n- [ ] T002 Write the worker\n",
});
