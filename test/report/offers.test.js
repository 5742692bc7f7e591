import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { render } from "../support/meaning.js";
import { add, mergeAs } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const [SPEC, PLAN] = ["spec", "plan"].map((name) => `specs/001-login/${name}.md`);
const TEXT = "# Login\n\nPeople sign in.\n\nCafé 𐐀 tokens last\na year or so.\n\nLogs are kept.\n";
const EDIT = { find: "last a year", replace: "expire in an hour" };
const OPTIONS = add("People sign in", "With what?", { options: ["# A @passkey", "A password"] });
const suggesting = (...edits) => add("tokens last", "Too long.", { edits });

async function feature(text, ...comments) {
  const space = workspace({
    [SPEC]: text,
    [PLAN]: "# Plan\n\nKeep tokens a year.\n",
    ".git/HEAD": "",
    "found/comments-dana.json": comments.map((each) => ({ ...each, path: SPEC })),
  });
  const merged = await space.run(["merge", "specs/001-login", "found/comments-dana.json"]);
  expect(merged.stderr).toBe("");
  const report = async (format, ...more) =>
    (
      await space.run(["status", "001-login", "--format", format, ...more], {
        cwd: space.path("specs"),
      })
    ).stdout;
  return { space, report };
}

/** `units` is the text as the format counts it. */
function replaced(units, [startLine, startColumn, endLine, endColumn], text) {
  const at = (line, column) =>
    units
      .split("\n")
      .slice(0, line - 1)
      .join("\n").length + column;
  return units.slice(0, at(startLine, startColumn)) + text + units.slice(at(endLine, endColumn));
}

test.each(["\n", "\r\n"])(
  "SARIF and rdjson edit the file on disk as accept does, with %j",
  async (eol) => {
    const { space, report } = await feature(TEXT.replaceAll("\n", eol), OPTIONS, suggesting(EDIT));
    const onDisk = space.read(SPEC);
    const log = JSON.parse(await report("sarif"));
    const { diagnostics } = JSON.parse(await report("rdjson"));
    await space.run(["accept", SPEC, "--all"]);
    const accepted = stripThreads(space.read(SPEC));
    expect(accepted).toContain("an hour");

    const [change] = log.runs[0].results.find(({ fixes }) => fixes).fixes[0].artifactChanges;
    const [{ deletedRegion, insertedContent }] = change.replacements;
    expect(change.artifactLocation.uri).toBe(SPEC);
    expect(stripThreads(replaced(onDisk, Object.values(deletedRegion), insertedContent.text))).toBe(
      accepted,
    );

    const [{ range, text }] = diagnostics.find(({ suggestions }) => suggestions).suggestions;
    const region = [range.start, range.end].flatMap(({ line, column }) => [line, column]);
    const bytes = replaced(Buffer.from(onDisk).toString("latin1"), region, text);
    expect(stripThreads(Buffer.from(bytes, "latin1").toString())).toBe(accepted);
  },
);

test("a fix in two files is whole and valid in SARIF, and only words in rdjson", async () => {
  const other = { path: "plan.md", find: "a year", replace: "an hour" };
  const { report } = await feature(TEXT, suggesting(EDIT, other));
  const require = createRequire(createRequire(import.meta.url).resolve("@microsoft/jest-sarif"));
  const schema = JSON.parse(readFileSync(require.resolve("./schemas/sarif-2.1.0-rtm.5.json")));
  const ajv = new (require("ajv"))({ schemaId: "auto", validateSchema: false, logger: false });
  const log = JSON.parse(await report("sarif"));
  expect(ajv.validate({ ...schema, $schema: undefined }, log)).toBe(true);
  const [{ artifactChanges }] = log.runs[0].results[0].fixes;
  expect(artifactChanges.map((each) => each.artifactLocation.uri).sort()).toEqual([PLAN, SPEC]);
  const [diagnostic] = JSON.parse(await report("rdjson")).diagnostics;
  expect(diagnostic.suggestions).toBeUndefined();
  expect(diagnostic.message).toContain(`in ${PLAN}: replace "a year" with "an hour"`);
});

test.each([
  ["reaches over a thread", TEXT, { find: "or so. Logs are", replace: "and logs get" }],
  ["follows a lone CR", TEXT.replace("\n\n", "\r\r"), EDIT],
  ["is on a line with a byte order mark", `\ufeff${TEXT}`, { find: "Login", replace: "Sign-in" }],
])("an edit that %s is no fix", async (_, text, edit) => {
  const { report } = await feature(text, suggesting(edit));
  const [result] = JSON.parse(await report("sarif")).runs[0].results;
  expect([result.fixes, result.message.text]).toEqual([
    undefined,
    expect.stringContaining("Suggested edit"),
  ]);
});

test("a suggestion of which one edit no longer fits is no fix", async () => {
  const { space, report } = await feature(
    TEXT,
    suggesting(EDIT, { find: "are kept", replace: "go" }),
  );
  space.edit("Logs are kept", "Logs stay", SPEC);
  expect(await report("sarif")).not.toContain('"fixes"');
});

test("Markdown and annotations show edits and options as text", async () => {
  const { report } = await feature(TEXT, OPTIONS, suggesting({ ...EDIT, replace: "use ``` <b>" }));
  const html = render(await report("markdown"));
  expect(html).toMatch(/language-diff">- last a year\n\+ use ``` &lt;b&gt;\n<\/code>/);
  expect(html).toMatch(/Option 1:<\/strong> # A @\u200bpasskey \(recommended\)/);
  expect(await report("github")).toMatch(
    /::With what\? Option 1: .* Option 2: A password\n.*replace "last a year"/,
  );
});

test("watch shows a thread's options", async () => {
  const space = workspace({ "doc.md": mergeAs("Security", TEXT, OPTIONS).markdown });
  await space.run(["reply", "doc.md", space.threads()[0].id, "Which is cheaper?"]);
  expect((await space.run(["watch", "doc.md"])).stdout).toContain("Option 2: A password\n  dana:");
});

test("the next step is accept and decide, then fix, and a confirmed thread is not awaited", async () => {
  const { space, report } = await feature(TEXT, OPTIONS, suggesting(EDIT));
  const commands = (text) =>
    text.slice(text.indexOf("Next:")).match(/spec-review (accept|decide|fix) \S+/g);
  expect(commands(await report("text"))).toEqual([
    "spec-review accept 001-login",
    "spec-review decide 001-login",
  ]);
  const [{ id }] = space.threads(SPEC);
  await space.run(["decide", SPEC, id, "2"]);
  await space.run(["accept", SPEC, "--all"]);
  expect(commands((await space.run(["status", SPEC])).stdout)).toEqual([`spec-review fix ${SPEC}`]);
  space.write("found/comments-dana.json", [{ action: "remove", anchor: id }]);
  await space.run(["merge", SPEC, "found/comments-dana.json"]);
  expect(await report("text")).toMatch(/· confirmed\n[\s\S]*\n1 thread marked resolved/);
});
