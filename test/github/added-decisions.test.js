import { expect, test } from "vitest";
import { pullRequest } from "../support/runner.js";

const LOG = "specs/a.decisions.md";
const entry = (id, why, words = "kept") =>
  `## Won't fix: Logs\n\n- Why: ${why}\n- Decided by: dana\n- Raised: Logs grow.\n- File: a.md\n- Words: ${words}\n- Severity: HIGH\n- Reviewer: SecurityReviewer\n- Thread: ${id}\n\n`;
const OLD = entry("aaaa", "Settled long ago.") + entry("bbbb", "Now on other words.");
const BASE = { "specs/a.md": "# Logs\n\nLogs are kept.\n", [LOG]: OLD };

test("the summary lists the entries that a pull request adds or edits, though only the log changed", async () => {
  const { hub, push, run } = await pullRequest(BASE);
  push({ [LOG]: OLD.replace(/kept(?!.*kept)/s, "Logs are") + entry("cccc", "Ask @all.") });
  const { summary } = await run({}, { shortcut: true });
  for (const shown of [summary, hub.general[0].body]) {
    expect(shown).toContain("`specs/a.md` — Logs grow. **Won't fix:** Ask @\u200ball. (dana)");
    expect(shown).toContain("Now on other words.");
    expect(shown).not.toContain("long ago");
  }
});

test("a log that moves with its document adds nothing", async () => {
  const { space, push, run } = await pullRequest(BASE);
  space.git("mv", "specs", "plans");
  push({});
  expect((await run({ mode: "check" })).summary).not.toContain("Decisions that");
});
