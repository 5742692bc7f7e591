import { describe, expect, onTestFinished, test } from "vitest";
import { browserPath, launchBrowser, openPage } from "../support/browser.js";
import { until, workspace } from "../support/workspace.js";

const FOLDER = "specs/001-login";
const [SPEC, PLAN] = [`${FOLDER}/spec.md`, `${FOLDER}/plan.md`];
const CLEAN = { [SPEC]: "# Login\n\nPeople sign in.\n", [PLAN]: "# Plan\n\nStore tokens.\n" };
const thread = (severity, text, status = "OPEN") =>
  `\n> **[${severity} | A | ${status}]** ${text}\n`;
const revisionOf = async ({ state }) =>
  (await state()).files.map(({ revision }) => revision).join();
const eventOf = async (space, path) =>
  (await space.json(["watch", path, "--timeout", "0.3"])).report.event;

describe("a folder", () => {
  test("is approved only with every file settled and unchanged, and each file's watcher hears it", async () => {
    const space = workspace({ ...CLEAN, [PLAN]: CLEAN[PLAN] + thread("LOW", "Where?") });
    const opened = await openPage(space, [FOLDER]);
    const { files } = await opened.state();
    expect(files.map(({ name }) => name)).toEqual(["spec.md", "plan.md"]);
    const approval = { type: "approve", revision: await revisionOf(opened) };
    expect((await opened.act(approval)).error).toContain(`1 thread still open in ${PLAN}`);
    await opened.act({ type: "resolve", id: files[1].threads[0].id }, PLAN);
    space.write(PLAN, space.read(PLAN).replace("Store", "Hash"));
    expect((await opened.act(approval)).error).toContain("just changed");
    await opened.act({ type: "approve", revision: await revisionOf(opened) });
    expect([
      (await opened.done).code,
      await eventOf(space, SPEC),
      await eventOf(space, PLAN),
    ]).toEqual([0, "approved", "approved"]);
  });

  test("loses its approval when any file changes", async () => {
    const space = workspace(CLEAN);
    const opened = await openPage(space, [FOLDER, "--stay"]);
    await opened.act({ type: "approve", revision: await revisionOf(opened) });
    expect((await opened.view()).decision).toBe("approved");
    space.write(PLAN, "# Plan\n\nStore nothing.\n");
    await until(async () => (await opened.view()).decision === "void");
    await opened.act({ type: "leave" });
    expect((await opened.done).code).toBe(1);
  });

  test("gives every file's feedback, and exits with it if some would reach no watcher", async () => {
    const space = workspace({
      [SPEC]: CLEAN[SPEC] + thread("LOW", "Who?"),
      [PLAN]: CLEAN[PLAN] + thread("LOW", "Where?"),
    });
    const { act, done } = await openPage(space, [FOLDER]);
    await eventOf(space, SPEC);
    await act({ type: "request-changes" });
    const { code, stdout } = await done;
    expect([code, await eventOf(space, SPEC)]).toEqual([1, "changes-requested"]);
    for (const text of [SPEC, PLAN, "Who?", "Where?"]) expect(stdout).toContain(text);
  });

  test("is reviewed again as a whole", async () => {
    const space = workspace(CLEAN);
    const { act, view } = await openPage(space, [FOLDER]);
    for (const path of [SPEC, PLAN]) space.write(path, `${CLEAN[path]}\nSee [more](gone.md).\n`);
    await act({ type: "review" });
    await until(async () => (await view()).work.outcome);
    for (const path of [SPEC, PLAN])
      expect(space.threads(path).map(({ rule }) => rule)).toContain("missing-file");
  });

  test("serves each file's images from that file's own folder", async () => {
    const { url } = await openPage(
      workspace({
        "d/a.md": "![](x.png)\n",
        "d/x.png": "top",
        "d/e/b.md": "![](x.png)\n",
        "d/e/x.png": "inner",
      }),
      ["d"],
    );
    const get = async (file) => (await fetch(`${url}image?path=x.png&file=${file}`)).text();
    expect([await get("d/a.md"), await get("d/e/b.md"), await get("d/c.md")]).toEqual([
      "top",
      "inner",
      "404 Not Found",
    ]);
  });

  test("is refused when it has no document", async () => {
    const space = workspace({ ...CLEAN, "empty/notes.txt": "" });
    const { code, stderr } = await space.run(["open", "empty", "--no-open"]);
    expect([code, stderr]).toEqual([2, expect.stringContaining("no Markdown file")]);
  });

  test.skipIf(!browserPath)(
    "lists its threads gravest first in Chromium, and jumps to one far down another file",
    async () => {
      const space = workspace({
        [SPEC]: CLEAN[SPEC] + thread("CRITICAL", "Settled.", "RESOLVED") + thread("LOW", "Who?"),
        [PLAN]: `${CLEAN[PLAN]}${"\nFiller.\n".repeat(60)}\nKeep them.\n${thread("HIGH", "They expire. (Evidence: `src/a.ts:7` `ttl = <b>60`.)")}`,
      });
      const { url, done } = await openPage(space, [FOLDER]);
      const browser = await launchBrowser();
      onTestFinished(() => browser.close());
      const page = await browser.newPage({ viewport: { width: 1300, height: 700 } });
      const click = (name) => page.getByRole("button", { name, exact: true }).first().click();
      await page.goto(url);
      const rows = page.locator(".listed > span");
      await rows.first().waitFor();
      expect(await rows.allTextContents()).toEqual(["They expire.", "Who?", "Settled."]);

      await rows.first().click();
      const card = page.locator(".card.active:focus", { hasText: "They expire." });
      await card.waitFor();
      const { y } = await card.boundingBox();
      expect([y > 0, y < 600]).toEqual([true, true]);
      expect(await card.locator(".evidence > *").allTextContents()).toEqual([
        "Evidence: src/a.ts:7",
        "ttl = <b>60",
      ]);
      await click("Resolve");
      await until(() => space.threads(PLAN)[0].status === "RESOLVED");

      await click("spec.md");
      await page
        .locator(".card", { hasText: "Who?" })
        .getByRole("button", { name: "Resolve" })
        .click();
      await page.getByText("0 open").waitFor();
      await click("Approve");
      expect((await done).code).toBe(0);
    },
  );
});
