import { generateKeyPairSync } from "node:crypto";
import { expect, test } from "vitest";
import { review } from "../../src/index.js";
import { workspace } from "../support/workspace.js";

const KIRO = ".kiro/specs/a/tasks.md";
const KEY = ["AKIA", "Q7RW2ZP4", "LM9XT3VB"].join("");
const GOOGLE_KEY = ["AIza", "SyQ7rw2Zp4Lm9xT3vB", "k8Hn5Jd1Fg6Cs0EuW"].join("");
const waitingOn = (kind) =>
  `### ${kind} 1: Schema\n\nText.\n\n### ${kind} 2: Reads\n\n**Depends On:** ${kind} 7`;
const cycle = (first) =>
  `### Task 1: Schema\n\n**Depends On:** ${first}\n\n### Task 2: Reads\n\n**Depends On:** Task 1\n\n`;
const byName = (field) => `### Schema\n\n**${field}:** Reads\n\n### Reads\n\n**${field}:** Schema`;
const twoParts = (later) =>
  `## First\n\n### Task 1: Schema\n\n### Task 2: Mailer\n\n## Later\n\n${later}`;
const TWICE = "### Task 2: Write the mailer\n\nText.\n\n### Task 2: Measure it";
const listing = (language, text) => `\`\`\`${language}\n${text}\n\`\`\`\n`;
const LATER = `Run this\n${listing("", "make")}`;

test.each([
  ["task-cycle", "HIGH", "a-impl.md", cycle("the index from Task 2")],
  [
    "task-cycle",
    "HIGH",
    "a-impl.md",
    `\`\`\`js\n${listing("sh", "a")}\n${cycle("Task 2")}${LATER}`,
  ],
  [
    "task-cycle",
    "HIGH",
    "a-impl.md",
    `${listing("md", "# A\n")}Then:\n\n${cycle("Task 2")}${LATER}`,
  ],
  ["credential", "CRITICAL", "a.md", listing("js", `open("${KEY}");\nexpect(net.mask).toBe(24);`)],
  ["credential", "CRITICAL", "a.md", listing("sh", `GEMINI_API_KEY=${GOOGLE_KEY}`)],
  ["credential", "MEDIUM", "a.md", listing("js", `initializeApp({ apiKey: "${GOOGLE_KEY}" });`)],
  ["credential", "CRITICAL", "a.md", listing("py", `assert masked\ns3 = connect("${KEY}")`)],
  [
    "duplicate-id",
    "HIGH",
    "a.md",
    "## Login preview\n\n- **FR-1**: Export.\n- **FR-1**: Send mail.",
  ],
  [
    "duplicate-id",
    "MEDIUM",
    "a.md",
    "## Task 1: Probe it\n\n## Task 2: Ship\n\n## Task 1 — Findings",
  ],
  [
    "duplicate-id",
    "HIGH",
    "a.md",
    "## Task 1: Probe it\n\n## Task 2: Ship\n\n## Task 1: Mail\n\n## Task 3: Rest",
  ],
  [
    "duplicate-id",
    "HIGH",
    "a.md",
    "## Task 1: Probe it\n\n## Task 2: Ship\n\n**Depends On:** Task 1\n\n## Task 1: Mail",
  ],
  ["duplicate-id", "HIGH", "a.md", "- T001 Add the view\n- T001 Send mail\n- T002 Ship"],
  ["duplicate-id", "HIGH", "a.md", "- T001: Add the view\n- T001: Send mail\n- Then rest"],
  ["duplicate-id", "MEDIUM", KIRO, "- [ ] 1.2 Write the mailer\n- [ ]* 1.2 Measure coverage"],
  ["duplicate-id", "MEDIUM", KIRO, "- [ ] **T002** Write the mailer\n- [x] **T002** Measure it"],
  ["duplicate-id", "MEDIUM", KIRO, TWICE],
  ["duplicate-id", "HIGH", KIRO, `${TWICE}\n\n### Task 3: Ship\n\n**Depends On:** Task 2`],
  ["duplicate-id", "HIGH", KIRO, `${TWICE}\n\n### Release\n\n**Depends On:** Task 2`],
  ["duplicate-id", "HIGH", "a-impl.md", TWICE],
  ["duplicate-id", "MEDIUM", "specs/001-a/plan.md", "- T001: Add the view\n- T001: Send mail"],
  ["duplicate-id", "HIGH", "a.md", "- **FR-1**: Export.\n- **FR-1** (US2): Send mail."],
  ["duplicate-id", "MEDIUM", KIRO, "- T001: Add the view\n- T001: Send mail"],
  ["duplicate-id", "MEDIUM", "a.md", "- **FR-1**: Export.\n- **FR-1** (Update): Send mail."],
  ["duplicate-id", "HIGH", "a.md", "- **FR-1** (P1): Export.\n- **FR-1** (P2): `mail` is sent."],
  ["duplicate-id", "HIGH", "a.md", "- **FR-1:** Export.\n- **FR-1**: **Mail** is sent."],
  [
    "duplicate-id",
    "HIGH",
    "specs/001-a/spec.md",
    "- **FR-001**: Export.\n- **FR-001**: Send mail.",
  ],
  ["duplicate-id", "HIGH", "a.md", "### Task P0-1: Mailer\n\nText.\n\n### Task P0-1: Measure it"],
  ["duplicate-id", "HIGH", "a.md", "- SEC-20: Sign in.\n- SEC-30: Export.\n- SEC-30: Send mail."],
  ["duplicate-id", "HIGH", "a.md", twoParts("### Task 2: Measure it\n\n### Task 3: Ship")],
  ["duplicate-id", "MEDIUM", "a.md", twoParts("### Task 2: What went wrong")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("not the cache, Task 2")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("feeds Task 1; Task 2")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("Task 2's parallel loader")],
  ["task-cycle", "HIGH", "a-impl.md", byName("Dependencies")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("Task 2 in parallel with the migration")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("Task 2").replace(/Task (\d)/g, "Task P0-$1")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("not Task 1, Task 2")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("feeds Task 1, Task 2 must be done first")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("Task 2").replaceAll("Task 2", "Task 2.a")],
  ["task-cycle", "HIGH", "a-impl.md", cycle("Task 3").replace("Task 2", "Task 2-3")],
  ["task-cycle", "HIGH", "a-impl.md", `${cycle("Tasks 2 to 3")}### Task 3: A\n\n### Task 2-3: B`],
  ["task-cycle", "HIGH", "specs/001-a/plan.md", byName("Depends On")],
  ["duplicate-id", "HIGH", "a.md", "- FR-2(P1): Export rows.\n- FR-2(P1): Send mail."],
  ["duplicate-id", "HIGH", "a.md", "- PERF-100: It MUST export.\n- PERF-100: Mail MUST go out."],
  ["duplicate-id", "HIGH", "a.md", "### Task 1: Schema\n\n### Task 1: Mail - revised totals"],
  ["credential", "CRITICAL", "a.md", listing("sh", `GOOGLE_API_KEY=${GOOGLE_KEY}`)],
  ["credential", "CRITICAL", "a.md", `Call Gemini with:\n\n${listing("sh", `KEY=${GOOGLE_KEY}`)}`],
  ["task-cycle", "HIGH", "a.md", byName("Depends On")],
  ["unknown-task", "HIGH", "a-impl.md", waitingOn("Task")],
  ["unknown-task", "HIGH", "a-impl.md", `${waitingOn("Task")}\n\n### Task 3-6: Ship`],
  ["unknown-task", "MEDIUM", "a-impl.md", waitingOn("Phase")],
  ["unknown-task", "MEDIUM", "docs/superpowers/plans/a.md", waitingOn("Task")],
  ["task-cycle", "HIGH", KIRO, "- [ ] 1. Table (depends on 2)\n- [ ] 2. View (depends on 1)"],
  [
    "task-cycle",
    "MEDIUM",
    "specs/001-a/plan.md",
    "## Phase 1: A\n\n**Dependencies**: Phase 2\n\n## Phase 2: B\n\n**Dependencies**: after Phase 1",
  ],
  ["credential", "CRITICAL", KIRO, `\`\`\`js\nconst s3 = connect("${KEY}");\n\`\`\``],
  ["credential", "CRITICAL", KIRO, `\`\`\`js\nrequire("s3").scan("${KEY}");\n\`\`\``],
  ["credential", "MEDIUM", KIRO, `\`\`\`js\nexpect(connect("${KEY}")).toBe(true);\n\`\`\``],
])("only what the text proves blocks: %s is %s in %s, %j", async (rule, severity, path, text) => {
  const space = workspace({ [path]: `${text}\n` });
  const { files } = await review(path, { cwd: space.dir, env: space.env });
  expect(files[0].threads).toMatchObject([{ rule, severity }]);
});

test.each([
  ["AP_TEST_PRIVATE_KEY", []],
  ["signingTestKey", []],
  ["LATEST_KEY", ["CRITICAL"]],
])("a private key named %s gets %j", async (name, severities) => {
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const pem = privateKey.export({ type: "pkcs8", format: "pem" });
  const space = workspace({ "a.md": `\`\`\`js\nconst ${name} = \`${pem}\`;\n\`\`\`\n` });
  const { files } = await review("a.md", { cwd: space.dir, env: space.env });
  expect(files[0].threads.map(({ severity }) => severity)).toEqual(severities);
});
