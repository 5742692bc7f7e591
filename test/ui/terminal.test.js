import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { wrapText } from "../../src/ui/terminal/wrap.js";
import { fakeOpenAi, never } from "../support/fake-openai.js";
import { withOffers } from "../support/offers.js";
import { inTerminal } from "../support/terminal.js";
import { workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens live for ever.\n\n## Expiry\n\nNone yet.\n";
const REVIEWED = DOC.replace(
  "ever.\n",
  "ever.\n\n> **[HIGH | SecurityReviewer | OPEN]** Hash them.\n",
).concat("\n> **[LOW | Auditor | OPEN]** When?\n");
const SEND = "\u0013";

async function open(text, command = "sr open doc.md --tui") {
  const space = workspace({ "doc.md": text });
  const terminal = inTerminal(
    space,
    `echo before; ${command}; echo "exit $?"; stty -a | grep -o -- '-\\?icanon'; sleep 60`,
  );
  await terminal.shows(/\d+ open/);
  return { space, terminal, press: terminal.press };
}

test("comment, hear the agent live, reply, delete, resolve and approve", async () => {
  const { space, terminal, press } = await open(DOC);
  await press("jjc", /MEDIUM Comment on “Tokens live for ever\.”/);
  await press(
    `\tWhy\r\u001b[200~so\r\tlong? q\u001b[201~${SEND}`,
    /HIGH · dana · open\n.*\n.*Why so long\? q/,
  );
  const [{ id, ...thread }] = space.threads();
  expect(thread).toMatchObject({ severity: "HIGH", comment: "Why so long? q", targetLine: 3 });

  await space.run(["reply", "doc.md", id, "Habit.", "--as", "agent"]);
  await terminal.shows(/agent: Habit\.[\s\S]*1 open · 1 pending · 1 unread/);
  await press("]r", /0 unread/);
  await press(`cOops${SEND}`, /dana: Oops/);
  await press("dd", /Habit\.\n(?!.*Oops)[\s\S]*1 pending/);
  await press("A", /Not approved: 1 thread still open/);
  await press("R", /0 open/);
  expect(space.threads()).toMatchObject([{ status: "RESOLVED", replies: [{ text: "Habit." }] }]);
  await press("A", /^before\n[\s\S]*Approved\.[\s\S]*exit 0\nicanon/);
});

test("a suggestion is shown and accepted, and an option chosen", async () => {
  const { space, terminal, press } = await open(withOffers(DOC, "for ever", "None yet"));
  await terminal.shows(/- for ever\n.*\+ for a day[\s\S]*1\. Yes \(recommended\)\n.*2\. No/);
  await press("]ta", /Tokens live for a day\./);
  await press("G2", /dana: Decided: No/);
  expect(space.threads()).toMatchObject([{ status: "RESOLVED" }, { decision: "No" }]);
});

test("threads are listed, filtered, resolved, reopened and declined, and changes requested", async () => {
  const { space, press } = await open(REVIEWED);
  await press("]tr", /SecurityReviewer · resolved/);
  await press("rdd", /only what you wrote/);
  await press("tlow", /^> +11 +LOW · Auditor.*When\?\n\n/);
  await press(`\rwLater.${SEND}`, /Auditor · won't fix/);
  await press("?", /Resolve all pending/);
  expect(space.threads()).toMatchObject([{ status: "OPEN" }, { wontFix: true }]);
  await press(" S", /Changes requested\.[\s\S]*Hash them\.[\s\S]*exit 1/);
});

test("it moves about 5,000 lines, and keeps its place through an outside edit and a resize", async () => {
  const long = Array.from({ length: 2500 }, (_, index) =>
    index % 500 === 0 ? `# Part ${index / 500}\n\n` : `Line ${index} here.\n\n`,
  ).join("");
  const { space, terminal, press } = await open(long);
  const at = (text) => new RegExp(`^> *${text}`, "m");
  await press("\u001b[B\u001b[B", at("3  Line 1 "));
  await press("\u0004", at("14$"));
  await press("\u0015G", at("5000"));
  await press("[[", at("4001  # Part 4"));
  await press("gg]]", at("1001  # Part 1"));
  await press("/line 77\r", at("1541  Line 770"));
  await press("nnN", at("1543  Line 771"));
  await press(":3005\r", at("3005  Line 1502"));
  space.edit("Line 9 here.", "Added.\n\nLine 9 here.");
  await terminal.shows(at("3007  Line 1502"));
  await press("]d", at("19\\+ Added"));
  terminal.resize(20, 10);
  await terminal.shows(/^> +19\+ Added\.\n 0 open · 0 pending…$/m);
  expect(terminal.screen().match(/0 open/g)).toHaveLength(1);
  await press(":q\r", /exit 1/);
});

test("wide characters wrap by their width, and an emoji stays whole", async () => {
  expect(wrapText("ab👨‍👩‍👧会话 cd", 5)).toEqual(["ab👨‍👩‍👧", "会话 ", "cd"]);
  const { terminal } = await open(`${"会".repeat(40)}\nnext\n`);
  await terminal.shows(/^> +1 {2}会{36}\n {8}会{4}\n +2 {2}next/);
});

test("escape sequences in a document stay text, and a paste is not commands", async () => {
  const { terminal, press } = await open("A \u001b]0;title\u0007 and \u001b[2J\u009b end.\n");
  await press("\u001b[200~qA\u001b[201~?", /This help/);
  await press(" ", /A ␛\]0;title␇ and ␛\[2J/);
  expect(terminal.raw).not.toContain("\u001b]0;");
});

test.each(["Ctrl-C", "SIGTERM"])("the terminal is restored after %s", async (how) => {
  const { terminal } = await open(DOC);
  if (how === "Ctrl-C") terminal.type("\u0003");
  else execFileSync("pkill", ["-TERM", "-P", String(terminal.pid)]);
  await terminal.shows(/^before\n[\s\S]*exit 1\nicanon/);
  expect([
    terminal.emulator.buffer.active.type,
    terminal.emulator.modes.bracketedPasteMode,
  ]).toEqual(["normal", false]);
  expect(terminal.raw.lastIndexOf("[?25h")).toBeGreaterThan(terminal.raw.lastIndexOf("[?25l"));
});

test("a plan can be piped in, and its feedback piped out", async () => {
  const { space, press } = await open(DOC, "cat doc.md | sr open - --tui > feedback.md");
  await press(`cRename.${SEND}S`, /exit 1/);
  expect([space.read("feedback.md"), space.read()]).toEqual([
    expect.stringContaining("Rename."),
    DOC,
  ]);
});

test("without a terminal it says what to use instead", async () => {
  expect(await workspace({ "doc.md": DOC }).run(["open", "doc.md", "--tui"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("for the browser"),
  });
});

test("on a terminal, a review shows each reviewer's progress and then clears it", async () => {
  const model = await fakeOpenAi(({ who }) => (who === "SecurityReviewer" ? never() : []));
  const terminal = inTerminal(
    workspace({ "doc.md": DOC }),
    `sr doc.md --timeout 5 ${model.flags.join(" ")}; sleep 60`,
  );
  await terminal.shows(/✓ MaintainabilityReviewer.*\n. SecurityReviewer +doc\.md +\d s/);
  await terminal.shows(/^error: doc\.md: SecurityReviewer failed[\s\S]*Incomplete/);
});
