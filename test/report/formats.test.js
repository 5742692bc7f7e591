import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { render } from "../support/meaning.js";
import { workspace } from "../support/workspace.js";

const NAME = "docs/a b,c.md";
const DOC =
  "# Limits\n\nThe limit is TBD.\n\n> **[HIGH | dana | OPEN]** 100% of @all [sure](x)? <b>\n\n> **[HIGH | dana | RESOLVED]** Done.\n";

async function report(format, text = DOC) {
  const space = workspace({ [NAME]: text, ".git/HEAD": "" });
  return (await space.run([".", "--format", format], { cwd: space.path("docs") })).stdout;
}

test("SARIF is valid, and its fingerprints survive moved lines", async () => {
  // The schema is draft 7, so it is read with the validator that its package brings.
  const require = createRequire(createRequire(import.meta.url).resolve("@microsoft/jest-sarif"));
  const schema = JSON.parse(readFileSync(require.resolve("./schemas/sarif-2.1.0-rtm.5.json")));
  const ajv = new (require("ajv"))({ schemaId: "auto", validateSchema: false, logger: false });
  const validate = ajv.compile({ ...schema, $schema: undefined });
  const [log, moved] = [
    JSON.parse(await report("sarif")),
    JSON.parse(await report("sarif", `New.\n\n${DOC}`)),
  ];
  expect([validate(log), validate({ ...log, runs: [{}] })]).toEqual([true, false]);
  const { results } = log.runs[0];
  expect(results).toMatchObject([
    {
      level: "error",
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: "docs/a%20b%2Cc.md" },
            region: { startLine: 3 },
          },
        },
      ],
    },
    { ruleId: "placeholder" },
  ]);
  expect(moved.runs[0].results.map((each) => each.partialFingerprints)).toEqual(
    results.map((each) => each.partialFingerprints),
  );
});

test("SARIF has what code scanning requires, for a reviewer and for a rule", async () => {
  const [{ tool, results }] = JSON.parse(await report("sarif")).runs;
  const words = { text: expect.stringMatching(/\w/) };
  const described = { shortDescription: words, fullDescription: words, help: words };
  expect(tool.driver.rules).toMatchObject([
    { id: "dana", ...described },
    { id: "placeholder", ...described },
  ]);
  for (const { locations, partialFingerprints } of results) {
    expect(locations[0].physicalLocation.region).toEqual({
      startLine: 3,
      startColumn: 1,
      endLine: 4,
      endColumn: 1,
    });
    expect(partialFingerprints.primaryLocationLineHash).toMatch(/^\w{16}:1$/);
  }
  expect(
    new Set(results.map((each) => each.partialFingerprints.primaryLocationLineHash)).size,
  ).toBe(2);
});

test("annotations are escaped", async () => {
  expect(await report("github")).toMatch(
    /^::error file=docs\/a b%2Cc\.md,line=3,title=HIGH dana \(\w+\)::100%25 of/,
  );
});

test("rdjson has a diagnostic for each open thread", async () => {
  expect(JSON.parse(await report("rdjson")).diagnostics).toMatchObject([
    { severity: "ERROR", location: { path: NAME, range: { start: { line: 3 } } } },
    { code: { value: "placeholder" } },
  ]);
});

test("Markdown groups by section, with quotes, and text stays text", async () => {
  const html = render(await report("markdown"));
  expect(html).toMatch(
    /<h4>Limits<\/h4>[\s\S]*\[sure\]\(x\)\? &lt;b&gt;[\s\S]*<blockquote>\n<p>“The limit is TBD\.”/,
  );
  expect(html).not.toMatch(/@all|Done/);
});
