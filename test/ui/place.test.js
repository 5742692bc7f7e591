import { renameSync, rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { browserPath, launchBrowser, openPage } from "../support/browser.js";
import { until, workspace } from "../support/workspace.js";

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("");
const thread = (text) => `> **[HIGH | CompletenessReviewer | OPEN]** ${text}\n\n`;
/** Ninety paragraphs, with a heading before the 60th and a thread under each of `noted`. */
const long = (name, noted, opening = "") =>
  `# ${name}\n\n${opening}${lines(
    90,
    (index) =>
      `${index === 60 ? "## Später on\n\n" : ""}${name} ${index} here.\n\n${noted.includes(index) ? thread(`About ${name} ${index}.`) : ""}`,
  )}`;
const DOC = { "docs/a.md": long("A", [2, 30, 50, 70]) };
const FOLDER = {
  "docs/a.md": long(
    "A",
    [40],
    "[There](sub/b%20c.md#später-on), [out](../out.md), [odd](%E0#%)\n\n",
  ),
  "docs/sub/b c.md": long("B", [20, 80]),
  "out.md": "# Out\n",
};
const NARROW = { viewport: { width: 390, height: 700 }, hasTouch: true };

describe.skipIf(!browserPath)("the reader's place", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  async function visit(files, options) {
    const space = workspace(files);
    const opened = await openPage(space, ["docs"]);
    const page = await browser.newPage({ viewport: { width: 1300, height: 700 }, ...options });
    page.setDefaultTimeout(10_000);
    onTestFinished(() => page.close());
    await page.goto(opened.url);
    await page.waitForSelector("article h1");
    const text = (words) => page.locator("article").getByText(words, { exact: true });
    const active = (words) => page.locator(".card.active", { hasText: words }).waitFor();
    const pointAt = (words) =>
      page.evaluate((wanted) => {
        const walker = document.createTreeWalker(document.querySelector("article"), 4);
        while (walker.nextNode() && !walker.currentNode.data.includes(wanted));
        const node = walker.currentNode;
        const range = new Range();
        range.setStart(node, node.data.indexOf(wanted));
        range.setEnd(node, node.data.indexOf(wanted) + wanted.length);
        document.querySelector("main").scrollTop += range.getBoundingClientRect().y - 600;
        const { x, y } = range.getBoundingClientRect();
        return [x + 6, y + 6];
      }, words);
    return {
      space,
      opened,
      page,
      text,
      active,
      pointAt,
      press: (key) => page.keyboard.press(key),
      y: async (words) => Math.round((await text(words).boundingBox()).y),
      scrollTo: (words) => text(words).evaluate((element) => element.scrollIntoView()),
      scrollTop: () => page.locator("main").evaluate((main) => main.scrollTop),
      comment: (quote, words) => {
        const source = files["docs/a.md"].split("\n").find((line) => line.includes(quote));
        const selection = {
          source,
          length: source.length,
          words: { text: quote, index: 0, count: 1 },
        };
        return opened.act({ type: "comment", text: words, severity: "LOW", selection });
      },
    };
  }

  async function isWithin(locator, outer) {
    const [box, view] = [await locator.boundingBox(), await outer.boundingBox()];
    return box.y >= view.y - 1 && box.y + box.height <= view.y + view.height + 1;
  }

  test("keys start from what is on screen, and leave alone what is not", async () => {
    const { space, page, press, active, scrollTo, scrollTop } = await visit(DOC);
    await press("PageDown");
    await until(async () => (await scrollTop()) > 400);
    await page.getByRole("button", { name: "Später on", exact: true }).click();
    await press("n");
    await active("About A 70.");
    await scrollTo("A 25 here.");
    await press("e");
    await page.getByText("No thread is chosen here").waitFor();
    await press("n");
    await active("About A 30.");
    await scrollTo("A 55 here.");
    await page.getByLabel("Filter by severity").focus();
    await page.getByLabel("Filter by severity").selectOption("HIGH");
    await press("p");
    await active("About A 50.");
    await press("e");
    const states = () => space.threads("docs/a.md").map(({ status }) => status);
    await until(() => states().includes("RESOLVED"));
    expect(states()).toEqual(["OPEN", "OPEN", "RESOLVED", "OPEN"]);
    await press("j");
    expect(await page.locator(":focus").textContent()).toBe("A 51 here.");
    await scrollTo("A 10 here.");
    await press("j");
    expect(await page.locator(":focus").textContent()).toBe("A 10 here.");
    await scrollTo("A 80 here.");
    await press("c");
    expect(await page.locator(".draft q").textContent()).toBe("A 80 here.");
  });

  test("t leads to the list, which follows the thread, and a notice covers nothing", async () => {
    const every = Array.from({ length: 40 }, (_, index) => index);
    const { page, press, active } = await visit({ "docs/a.md": long("A", every) });
    await press("p");
    await active("About A 39.");
    const list = page.locator(".thread-list");
    expect(await isWithin(page.locator(".listed[aria-current=true]"), list)).toBe(true);
    expect(await isWithin(page.locator(".card.active"), page.locator("main"))).toBe(true);
    for (const key of ["t", "k", "k", "Enter"]) await press(key);
    await active("About A 37.");
    await page.locator(".approve").click();
    const toast = await page.locator(".toast").boundingBox();
    const panels = await page.locator(".panels").boundingBox();
    expect(toast.y).toBeGreaterThanOrEqual(panels.y + panels.height);
  });

  test("a link opens a file at its heading, and Back and reload keep the place", async () => {
    const { page, text, y, press, active, scrollTo } = await visit(FOLDER);
    expect(await page.locator("article a[href]").allTextContents()).toEqual(["There"]);
    await page.locator("main").evaluate((main) => main.scrollTo(0, 40));
    const link = await y("There");
    await text("There").click();
    await text("B 60 here.").waitFor();
    expect(await page.locator("h2:focus").textContent()).toBe("Später on");
    expect(await isWithin(text("Später on"), page.locator("main"))).toBe(true);
    await press("n");
    await active("About B 80.");
    await scrollTo("B 75 here.");
    const before = await y("B 75 here.");
    await page.reload();
    await active("About B 80.");
    expect(await y("B 75 here.")).toBe(before);
    await page.goBack();
    expect(await y("There")).toBe(link);
    await page.goForward();
    expect(await y("B 75 here.")).toBe(before);
  });

  test("n and p cross files, and the place outlasts files that come, move and go", async () => {
    const { space, page, text, y, press, active } = await visit(FOLDER);
    for (const [key, words] of ["nA 40", "nB 20", "pA 40", "pB 80"].map((s) => [
      s[0],
      s.slice(1),
    ])) {
      await press(key);
      await active(`About ${words}.`);
    }
    const before = await y("B 80 here.");
    space.write("docs/0.md", "# Zero\n");
    renameSync(space.path("docs/sub/b c.md"), space.path("docs/z.md"));
    await page.waitForURL(/file=docs\/z\.md&thread=/);
    await active("About B 80.");
    expect(await y("B 80 here.")).toBe(before);
    rmSync(space.path("docs/z.md"));
    await text("Zero").waitFor();
    await page.waitForURL(/file=docs\/0\.md$/);
  });

  test("fields on lines of their own stay there", async () => {
    const { page } = await visit({ "docs/a.md": "# A\n\n**Created**: today\n**Status**: Draft\n" });
    expect(await page.locator("article p").innerText()).toBe("Created: today\nStatus: Draft");
  });

  test("each highlight in a paragraph activates its own thread", async () => {
    const { page, comment, pointAt, active } = await visit({
      "docs/a.md": "# A\n\nFirst apples, and then pears.\n",
    });
    await comment("apples", "One.");
    await comment("pears", "Two.");
    await page.getByText("2 open").waitFor();
    await page.mouse.click(...(await pointAt("pears")));
    await active("Two.");
    await page.mouse.click(...(await pointAt("apples")));
    await active("One.");
  });

  test("in a tall listing the composer and the card open beside the words", async () => {
    const listing = `# A\n\n\`\`\`\n${lines(200, (index) => `key${index}x: 1\n`)}\`\`\`\n`;
    const { page, press, pointAt, active } = await visit({ "docs/a.md": listing });
    const main = page.locator("main");
    await page.mouse.dblclick(...(await pointAt("key120x")));
    await press("c");
    await page.locator("textarea:focus").waitFor();
    expect(await isWithin(page.locator(".draft"), main)).toBe(true);
    await page.keyboard.type("Why?");
    await press("Control+Enter");
    await page.locator(".draft").waitFor({ state: "detached" });
    await main.evaluate((element) => element.scrollTo(0, 0));
    await press("n");
    await active("Why?");
    expect(await isWithin(page.locator(".card.active"), main)).toBe(true);
    expect(await main.evaluate((element) => element.scrollTop)).toBeGreaterThan(1000);
  });

  test("at 390 px a tap brings up the thread, and typing moves nothing", async () => {
    const { page, pointAt, active, text, scrollTop } = await visit(DOC, NARROW);
    const main = page.locator("main");
    expect((await main.boundingBox()).height).toBeGreaterThan(580);
    await page.touchscreen.tap(...(await pointAt("A 50 here.")));
    await active("About A 50.");
    expect(await isWithin(page.locator(".card.active"), page.locator("body"))).toBe(true);
    expect(await isWithin(text("A 50 here."), main)).toBe(true);
    const heights = await page
      .locator("button:visible")
      .evaluateAll((buttons) => buttons.map((button) => button.offsetHeight));
    expect(Math.min(...heights)).toBeGreaterThanOrEqual(40);
    await page.getByRole("button", { name: "Reply" }).tap();
    await page.locator("textarea:focus").waitFor();
    const before = await scrollTop();
    await page.keyboard.type("Nothing moves.");
    expect(await scrollTop()).toBe(before);
    await text("A 80 here.").tap();
    await page.keyboard.press("c");
    await page.locator(".draft textarea:focus").waitFor();
    expect(await page.locator(".draft q").textContent()).toBe("A 80 here.");
    const composing = await scrollTop();
    await page.keyboard.type("Nor here.");
    expect(await scrollTop()).toBe(composing);
  });

  test("an old tab says that its review has ended, and copies no refusal", async () => {
    const { space, opened, page } = await visit(DOC, {
      permissions: ["clipboard-read", "clipboard-write"],
    });
    await page.evaluate(() => navigator.clipboard.writeText("Mine"));
    opened.child.kill("SIGKILL");
    await page.getByText("This review has ended").waitFor();
    await openPage(space, ["docs", "--port", new URL(opened.url).port]);
    await page.getByRole("button", { name: "Copy feedback" }).click();
    await page.getByText("Nothing was copied").waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("Mine");
    expect(await page.locator(".approve").isDisabled()).toBe(true);
  });
});
