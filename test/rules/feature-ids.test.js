import { expect, test } from "vitest";
import { review } from "../../src/index.js";
import { workspace } from "../support/workspace.js";

const KIT = "specs/001-a";
const CONSTANTS_ON = { "spec-review.config.json": { rules: { "constant-conflict": "high" } } };
const KIRO = ".kiro/specs/a";
const DELTA = "openspec/changes/b/specs/a/spec.md";
const SPEC = { [`${KIT}/spec.md`]: "### User Story 1 - Export\n\n- **FR-001**: It MUST export.\n" };
const REPORTS = { "specs/002-reports/spec.md": "- **FR-001**: It MUST export.\n" };
const CRITERIA = { [`${KIRO}/requirements.md`]: "### Requirement 1\n\n1. WHEN a\n2. WHEN b\n" };
const STANDING = { "openspec/specs/a/spec.md": "### Requirement: Export\n\nText.\n" };
const mail = (action) => `## ${action} Requirements\n\n### Requirement: Mail\n\nText.\n`;

test.each([
  [
    `${KIT}/tasks.md`,
    "- [ ] T001 [US1] Export (FR-001)\n- [ ] T002 [US9] Mail (FR-077)",
    SPEC,
    ["`US9`", "`FR-077`"],
  ],
  [`${KIT}/tasks.md`, "## Phase 4: User Story 9 - Mail\n\n- [ ] T002 [US9] Mail", SPEC, []],
  [
    "docs/stories/1.1.md",
    "It ends UJ-3, and starts UJ-4.",
    {
      "docs/prd.md": "- UJ-1: Export.\n",
      "docs/ux-designs/ux-web/flows.md": "**UJ-3 — Sign up**\n",
    },
    ["`UJ-4`"],
  ],
  [
    `${KIT}/tasks.md`,
    "- [ ] T001 [US2] Mail\n- [ ] T002 [US3] Ship",
    { [`${KIT}/spec.md`]: "### ユーザーストーリー 1 - 出力\n\n### ユーザーストーリー 2 - 送信\n" },
    ["`US3`"],
  ],
  [`${KIT}/plan.md`, "The retention is TBD.", {}, ["`TBD`"]],
  [`${KIT}/plan.md`, "The client is TBD, to be picked by speed.", {}, []],
  [`${KIT}/tasks.md`, "This phase probes the API, whose schema is TBD.", {}, []],
  [
    "docs/superpowers/plans/a.md",
    "See [it](gone.md).\n\n### Task 1: Docs\n\nEnd the README with: See [ours](docs/new.md).",
    {},
    ["`gone.md` does not"],
  ],
  [`${KIT}/tasks.md`, "- [ ] T001 Keep spec 002 FR-077", SPEC, []],
  [`${KIT}/tasks.md`, "- [ ] T001 Mail (FR-077)", {}, []],
  [`${KIT}/tasks.md`, "- 所属的故事（例如：US1、US2）", SPEC, []],
  [`${KIT}/data-model.md`, "It has a name (FR-077).", SPEC, ["`FR-077`"]],
  [`${KIT}/research.md`, "The base class does so already (FR-077).", SPEC, []],
  [`${KIT}/plan.md`, "## Storage\n\nTBD", {}, ["`TBD`"]],
  [`${KIT}/plan.md`, "## Approval\n\n**Sponsor**: [PENDING] - [DATE]", {}, []],
  [".kiro/specs/_TEMPLATE/design.md", "# [Feature Name]\n\n## Risks", {}, []],
  [`${KIT}/tasks-web.md`, "- [ ] T001 [US4] Mail", SPEC, []],
  [
    `${KIRO}/tasks.md`,
    "- [ ] 1. Build\n  - _Requirements: 1.7.1_",
    { [`${KIRO}/requirements.md`]: "### Requirement 1\n\n1. WHEN a\n\n### Requirement 1.7\n" },
    [],
  ],
  [`${KIT}/plan.md`, "| Token | Colour | Set in |\n|-|-|-|\n| Error | TBD | Story 4 |", {}, []],
  [
    `${KIT}/tasks.md`,
    "Set `MAX_ROWS` = 4.\n\nTo see it fail, put `MAX_ROWS` = 3.",
    CONSTANTS_ON,
    [],
  ],
  [
    `${KIT}/tasks.md`,
    "- `MAX_ROWS`: 4\n\nStop at `MAX_ROWS` (3).",
    CONSTANTS_ON,
    ["is 3 here, but 4"],
  ],
  [
    `${KIT}/tasks.md`,
    "- [ ] T001 Add it\n- [ ] T002 Use it (depends on T001, T009)",
    {},
    ["`T009`"],
  ],
  [
    `${KIRO}/tasks.md`,
    "- [ ] 1. Build\n  - _Requirements: 1.2, 1.9, 7.1_",
    CRITERIA,
    ["`1.9`", "`7.1`"],
  ],
  [
    `${KIRO}/tasks.md`,
    "- [ ] 1.2 Write the mailer\n- [ ]* 1.2 Measure coverage",
    {},
    ["`Task 1.2` already"],
  ],
  [
    `${KIRO}/tasks.md`,
    "- [ ] 1. Table (depends on 2)\n- [ ] 2. View (depends on task 1)",
    {},
    ["Task 1 → Task 2"],
  ],
  [
    `${KIRO}/tasks.md`,
    "### Task 1: Scroll\n\n- [x] 1.4 Fix it\n\n### Task 2: Jump\n\n**Depends On:** Task 1.4",
    {},
    [],
  ],
  [
    `${KIT}/tasks.md`,
    "- [ ]\u00a0T001 Table (depends\u00a0on T002)\n- [ ] T002 View (depends on\u00a0T001)",
    {},
    ["T001 → T002"],
  ],
  [
    `${KIRO}/tasks.md`,
    "- [ ] 1. Build\n  - _Requirements: 2.1_",
    {
      [`${KIRO}/requirements.md`]: "### Requirement 1\n\n1. WHEN a\n\nRequirement 2\n\n1. WHEN b\n",
    },
    [],
  ],
  [`${KIT}/spec.md`, "**Owner**: TBD\n\nThe retention period is TBC.", {}, ["`TBC`"]],
  [
    "docs/sprint-artifacts/v2/stories/a.md",
    "It meets FR9.",
    { "docs/prd.md": "- FR1: A.\n" },
    ["`FR9`"],
  ],
  ["docs/stories/a.md", "- **NFR-1: Start-up**\n- **NFR-1: Path search**", {}, []],
  [`${KIRO}/tasks.md`, "- [ ] 1.2 状態管理\n- [ ] 1.2 通知", {}, ['stands for "状態管理"']],
  [
    `${KIT}/tasks.md`,
    "- [x] T001 Create src/a.ts\n- [x] T002 Create src/b.ts",
    { "src/c.ts": "" },
    ["is at `T002 Create src/b.ts`"],
  ],
  ["specs/archived/001-a/tasks.md", "- [x] T001 Create src/a.ts", { "src/c.ts": "" }, []],
  [`${KIT}/tasks.md`, "# Tasks\n\n## Late fixes\n\n<!-- List them after the release. -->", {}, []],
  ["a.md", "- **Latency target**: TBD\n- **HTTP status**: TBC", {}, ["`TBC`", "`TBD`"]],
  [
    `${KIT}/plan.md`,
    "It adds no dependency (FR-027), and mails (FR-077).",
    { ...SPEC, "specs/002-b/spec.md": "- **FR-027**: It MUST stand alone.\n" },
    ["`FR-077`"],
  ],
  [
    `${KIT}/tasks.md`,
    "- [x] T001 Create src/a.ts",
    { "src/c.ts": "", "specs/001-b/spec.md": "Text.\n" },
    [],
  ],
  ["work/a/tasks.md", "- [x] T001 Create src/a.ts", { "src/c.ts": "" }, []],
  ["docs/stories/a.md", "It meets FR1 and FR9.", { "docs/prd.md": "- FR-1: Export.\n" }, ["`FR9`"]],
  [
    "docs/stories/a.md",
    "It meets FR1 and FR9.",
    { "docs/prd.md": "- FR-1: Export.\n", "docs/epic-5.md": "- FR9: Mail.\n" },
    [],
  ],
  [
    "specs/002-b/spec.md",
    "- **FR-001**: Tabs.\n- **FR-002**: Pins.\n- **FR-003**: Tags.\n- **FR-004**: Rows.\n\nIt keeps FR-009 and FR-010.",
    { [`${KIT}/spec.md`]: "- **FR-009**: It MUST warn.\n" },
    ["`FR-010`"],
  ],
  [
    `${KIT}/plan.md`,
    "# Plan: [FEATURE]\n\n**Date**: [DATE]\n\n**Language**: [any, e.g., Rust or NEEDS CLARIFICATION]",
    {},
    ["is at `**Date**: [DATE]` and `**Language**"],
  ],
  [
    `${KIT}/spec.md`,
    "Keep it for [NEEDS CLARIFICATION: how long?].\n\nSend it by [NEEDS CLARIFICATION: mail?].\n\n## Clarifications\n\n- A: [NEEDS CLARIFICATION: who?]",
    {},
    ["is at `Send it by [NEEDS CLARIFICATION: mail?].`."],
  ],
  [`${KIT}/research.md`, "- **NEEDS CLARIFICATION (later)**: the path", {}, []],
  [
    `${KIT}/plan.md`,
    "**Storage**: NEEDS CLARIFICATION",
    { [`${KIT}/research.md`]: "Files.\n" },
    [],
  ],
  [
    `${KIT}/spec.md`,
    "**Storage**: NEEDS CLARIFICATION",
    { [`${KIT}/research.md`]: "Files.\n" },
    ["unanswered"],
  ],
  ["docs/stories/1.md", "- **{{tests_run}}** = yes", {}, []],
  ["docs/stories/1.md", "- **Tests**: {{tests_run}}", {}, ["never filled in"]],
  [
    `${KIRO}/design.md`,
    "### Store\n\n**Depends on:** Index\n\n### Index\n\n**Depends on:** Store",
    {},
    [],
  ],
  ["docs/epics-template.md", "It follows [the PRD](./PRD.md).", {}, []],
  ["docs/stories/1.md", "---\nassignee: TBD\n---\n\nText.", {}, []],
  ["a.md", "---\nassignee: TBD\n---\n\nText.", {}, ["`TBD`"]],
  [
    `${KIT}/data-model.md`,
    "# Phase 1: Model\n\n**Dependencies**: Phase 0\n\n## Phase 2: Keys\n\nText.",
    {},
    [],
  ],
  [
    "openspec/specs/a/spec.md",
    "## Purpose\n\nTBD: Sends each invoice to its buyer by mail.",
    {},
    [],
  ],
  [`${KIT}/spec.md`, "## Storage\n\nTBD — Decide which of the two stores to use.", {}, ["`TBD`"]],
  [
    "openspec/specs/a/spec.md",
    "## Purpose\n\nTBD - Made when the change was archived; fill in",
    {},
    ["`TBD`"],
  ],
  [`${KIT}/plan.md`, "The old importer stays, and its retries are still TODO.", {}, []],
  [
    "docs/stories/1.md",
    "Dates are in UTC (FR7), and shown in local time (FR8).",
    { "docs/prd.md": "- FR1: Export.\n", "docs/epics/inventory.md": "- FR7: Store UTC.\n" },
    ["`FR8`"],
  ],
  [
    `${KIT}/plan.md`,
    "Keep it for [NEEDS CLARIFICATION: how long?].",
    { [`${KIT}/research.md`]: "Files.\n" },
    ["unanswered"],
  ],
  ["docs/stories/1.md", "It was in [the loop](../../src/a.ts#L12).", {}, []],
  [
    "docs/stories/1.md",
    "See [the loop](../src/a.ts#L12), [its test](../src/b.ts) and [this](1.md).",
    { "src/a.ts": "", "src/b.ts": "" },
    ["If `/src/a.ts` is meant"],
  ],
  ["docs/stories/1.md", "✓ The status is one of: {{statuses}}", {}, []],
  [
    `${KIT}/spec.md`,
    "# [FEATURE NAME]\n\n*Example of an open point:*\n\n- Keep it for [NEEDS CLARIFICATION: how long?]",
    {},
    ["`[FEATURE NAME]` was never filled in"],
  ],
  [
    `${KIT}/spec.md`,
    "*Example of an open point:*\n\n- Keep it for [NEEDS CLARIFICATION: how long?]",
    {},
    ["the template's own example"],
  ],
  [
    `${KIT}/spec.md`,
    "_Example of an open point:_\n\n- Keep it for [NEEDS CLARIFICATION: how long?]",
    {},
    ["the template's own example"],
  ],
  [`${KIT}/plan.md`, "Add to the README:\n\n> See [the guide](guide.md).", {}, []],
  [`${KIT}/plan.md`, "# Plan\n\n> Spec: [the guide](guide.md)", {}, ["`guide.md` does not exist"]],
  [`${KIT}/plan.md`, "- **T-0:** Start the load\n- **T-0:** Read the metrics", {}, []],
  [`${KIT}/spec.md`, "- F1: Its slicer\n- F1: Storage of profiles", {}, []],
  [`${KIT}/spec.md`, "- R1: It MUST export.\n- R1: Mail MUST go out.", {}, ["`R1` already"]],
  [`${KIT}/plan.md`, "- CR-1: Export.\n- CR-2: Mail.\n\nThe audit is CR-19.", {}, []],
  [`${KIT}/spec.md`, "- SEC-1: Sign in.\n- SEC-2: Log it.\n\nIt meets SEC-9.", {}, ["`SEC-9`"]],
  ["docs/stories/1.md", "- AC-1: Export.\n- AC-2: Mail.\n\nIt meets AC-9.", {}, ["`AC-9`"]],
  [
    "docs/stories/1.md",
    "It meets FR7 and FR8.",
    { "docs/prd.md": "- FR1: Export.\n", "docs/features/mail/prd.md": "- FR7: Send it.\n" },
    ["`FR8`"],
  ],
  [`${KIT}/reports/drift.md`, "The spec's flags: FR-030 is out of date.", SPEC, []],
  ["specs/002-reports/quickstart.md", "It meets FR-030.", REPORTS, ["`FR-030`"]],
  [DELTA, mail("MODIFIED"), STANDING, ["no requirement `Mail`"]],
  [DELTA, mail("REMOVED"), { ...STANDING, "openspec/changes/b/tasks.md": "- [x] 1.1 Do it\n" }, []],
  [
    DELTA,
    mail("MODIFIED"),
    {
      ...STANDING,
      "openspec/changes/b/proposal.md": "After `add-mail`.\n",
      "openspec/changes/add-mail/specs/a/spec.md": mail("ADDED"),
    },
    [],
  ],
  [
    "a.md",
    "- [x] T001 設定\n- [x] T002 型\n- [x] T004-MIN Log\n- [x] SKIP: T005 (Metrics)\n\nLogging is T004.",
    {},
    [],
  ],
  ["a.md", "- R1. Export.\n- R2. Import.\n\nThe brainstorm's R11 asked for a check.", {}, []],
  ["a.md", "## Phase 2 pilot\n\nText.\n\n## Phase 2 full results\n\nText.", {}, []],
  ["a.md", "## Task 1: Schema\n\nExpected: PASS\n\n## Task 2: Reads\n\n- [ ] Run tests", {}, []],
])("%s: %j", async (path, text, others, says) => {
  const space = workspace({ [path]: `${text}\n`, ...others });
  const { files } = await review(path, { cwd: space.dir, env: space.env });
  expect(files[0].threads.map(({ comment }) => comment).sort()).toEqual(
    says.toSorted().map((part) => expect.stringContaining(part)),
  );
});
