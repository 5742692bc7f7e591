import { expect, test } from "vitest";
import { RULES } from "../../src/rules/index.js";
import { workspace } from "../support/workspace.js";

const PARTNER = "The partner's certificate is self-signed, so TLS verification is disabled.";
const BILLING = "The billing worker does not verify the server's certificate.";
const page = (text) => `# Design\n\n## One\n\n${text}\n\n## Two\n\nPlain words.\n`;

async function review(space) {
  await space.run(["doc.md", "--backend", "offline"]);
  return space.threads().filter(({ status }) => status === "OPEN");
}

async function declined(markdown) {
  const optIn = RULES.filter(({ isOptIn }) => isOptIn).map(({ id }) => [id, "medium"]);
  const config = { rules: Object.fromEntries(optIn) };
  const space = workspace({ "doc.md": markdown, "spec-review.config.json": config });
  const open = await review(space);
  expect(open).not.toEqual([]);
  // By hand, since one command for each thread would be slow.
  space.edit(/OPEN(\]\*\*.*-->\n)/g, "RESOLVED$1>\n> Won't fix: agreed\n");
  expect(await review(space)).toEqual([]);
  return space;
}

test.each([
  ["tls-verification-off", PARTNER, BILLING],
  [
    "weak-password-storage",
    "Kiosk passwords are stored in plain text.",
    "We hash each password with MD5.",
  ],
  [
    "secret-exposure",
    "Clients pass the API key as a query parameter.",
    "We put the access token in the URL.",
  ],
  ["unbounded-growth", "Jobs wait in an unbounded queue.", "Cache entries are never evicted."],
  ["placeholder", "The owner is TBD.", "The retention period is TBD."],
  ["empty-section", "### Risks\n\n### Notes\n\nSome.", "### Rollout\n\n### Dates\n\nSoon."],
])("declining one %s finding leaves the next to be raised", async (rule, first, second) => {
  const space = await declined(page(first));
  space.edit("Plain words.", second);
  expect(await review(space)).toMatchObject([{ rule }]);
  const settled = space.read();
  await review(space);
  expect(space.read()).toBe(settled);
});

test("a new defect above a declined one is the one raised, and can be declined too", async () => {
  const space = await declined(page(PARTNER));
  space.edit(PARTNER, `${BILLING}\n\n${PARTNER}`);
  const [thread] = await review(space);
  expect(thread.quote).toContain("billing");
  await space.run(["resolve", "doc.md", thread.id, "--wontfix", "agreed"]);
  expect(await review(space)).toEqual([]);
  expect(space.threads()).toHaveLength(2);
});

test.each([
  ["moved", "Gone.", PARTNER],
  ["reworded", "We skip certificate checks for that feed.", "Plain words."],
  [
    "moved and reworded",
    "Gone.",
    "The partner's certificate is self-signed, so we skip TLS verification.",
  ],
])("a won't-fix follows its defect when it is %s", async (_, here, there) => {
  const space = await declined(page(PARTNER));
  space.write("doc.md", space.read().replace(PARTNER, here).replace("Plain words.", there));
  expect(await review(space)).toEqual([]);
});

test("a won't-fix does not pass to another defect once its own is fixed", async () => {
  const space = await declined(page(PARTNER));
  space.write("doc.md", space.read().replace(PARTNER, "Gone.").replace("Plain words.", BILLING));
  expect(await review(space)).toHaveLength(1);
});

test("a won't-fix covers the other places that it lists, and no further one", async () => {
  const space = await declined(page(`${PARTNER}\n\n${BILLING}`));
  space.edit("Plain words.", "The mailer accepts any certificate.");
  expect(await review(space)).toMatchObject([{ quote: expect.stringContaining("mailer") }]);
});

test("declining the overflow thread does not hide later findings", async () => {
  const links = Array.from({ length: 17 }, (_, index) => `See [part](#gone-${index}).`);
  const space = await declined(page(links.join("\n\n")));
  expect(space.read()).toContain("key=more");
  space.edit("Plain words.", "See [more](#absent).");
  expect(await review(space)).toMatchObject([{ quote: expect.stringContaining("absent") }]);
});
