import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { withoutPayloads } from "../../src/models/payloads.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { workspace } from "../support/workspace.js";

const hash = (n) => createHash("sha512").update(String(n)).digest();
const BYTES = Buffer.concat(Array.from({ length: 12 }, (_, n) => hash(n)));
const lines = (lineOf) => Array.from({ length: 6 }, (_, n) => lineOf(n)).join("\n");
const wrapped = (text) => text.replace(/.{76}/g, "$&\n");
const uuid = (n) =>
  hash(n)
    .toString("hex", 0, 16)
    .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

async function reviewed(doc) {
  const model = await fakeOpenAi();
  const space = workspace({ "doc.md": doc });
  const args = ["doc.md", "--reviewers", "security", ...model.flags];
  const { file } = await space.json(args);
  return { file, shown: model.calls[0].document, space, args };
}

test.each([
  ["# Scratchpad\n\nIt keeps notes for ever.\n\n## Limits\n\nNone.\n"],
  ["---\nowner: dana\n---\n\n<!-- draft -->\n\n## Scratch pad\n\nIt keeps notes for ever.\n"],
])("a document whose title is Scratchpad is reviewed: %j", async (doc) => {
  const { file, shown } = await reviewed(doc);
  expect([shown, file.leftOut]).toEqual([doc.trim(), undefined]);
});

test.each([
  ["# -- SCRATCHPAD\n\nJotting.\n", 1],
  ["# Scratchpad\n\nJotting.\n\n# Spec\n\nText.\n", 1],
  ["Text.\n\n# Scratchpad\n\nJotting.\n", 3],
  ["# Scratchpad\n\nText.\n\n## Scratchpad\n\nJotting.\n", 5],
])("any other scratchpad is left out, and the report says so: %j", async (doc, line) => {
  const { file, shown } = await reviewed(doc);
  expect([shown.includes("Jotting"), file.leftOut]).toMatchObject([
    false,
    [{ kind: "scratchpad", line }],
  ]);
});

test.each([
  [
    "routes",
    lines((n) => `/api/v2/organizations/42/projects/${n}/environments/staging/deployments`),
  ],
  ["routes with ids", lines((n) => `/v1/users/${uuid(n)}/orders/${uuid(n + 9)}`)],
  ["paths", lines((n) => `src/main/java/com/acme/billing/v${n}/OAuth2InvoiceExportServiceFactory`)],
  [
    "constants",
    lines((n) => `BILLING_EXPORT_WORKER_${n}_MAXIMUM_RETRY_INTERVAL_IN_SECONDS_PER_TENANT`),
  ],
  ["one long path", "/tenants/7/reports/2026/export".repeat(20)],
])("%s are no data", async (_name, text) => {
  const { file, shown } = await reviewed(`# A\n\n\`\`\`\n${text}\n\`\`\`\n`);
  expect([shown.includes(text), file.leftOut]).toEqual([true, undefined]);
});

test.each([
  ["base64", BYTES.toString("base64")],
  ["wrapped base64", wrapped(BYTES.toString("base64"))],
  ["whole lines of base64url", wrapped(BYTES.toString("base64url").slice(0, 760)).trim()],
  ["hex", wrapped(BYTES.toString("hex"))],
  ["padding", Buffer.alloc(600).toString("base64")],
  ["an image", `![a](data:image/png;base64,${BYTES.toString("base64", 0, 200)})`],
  ["a drawing", `<path d="M${[...BYTES].join(" L")}"/>`],
])("%s is left out, and the report says so", async (_name, text) => {
  const { file, shown } = await reviewed(`# A\n\n${text}\nThe end.\n`);
  expect([shown.length < 150, shown.endsWith("\nThe end."), file.leftOut]).toMatchObject([
    true,
    true,
    [{ kind: "data", line: 3 }],
  ]);
});

test("an image of megabytes is left out too", () => {
  const image = BYTES.toString("base64").repeat(8000);
  for (const text of [image, `![a](data:image/png;base64,${image})`])
    expect(withoutPayloads(text).length).toBeLessThan(100);
});

test("the text report sums it up, with or without a model, and an empty scratchpad is no news", async () => {
  const { space, args } = await reviewed(
    `# A\n\n${BYTES.toString("hex")}\n\n## Scratchpad\n\nJotting.\n`,
  );
  const { stdout } = await space.run([...args, "--verbose"]);
  expect(stdout).toContain("Reviewers were not shown 1 scratchpad and 1 run of encoded data.");
  expect(stdout).toContain("not shown doc.md:3 (data, 1,536 characters)");
  expect((await space.run(["doc.md"])).stdout).toContain("not shown 1 scratchpad. --verbose");
  space.edit("Jotting.\n", "");
  expect((await space.run(["doc.md"])).stdout).not.toContain("not shown");
});
