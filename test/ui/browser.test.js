import { renameSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { browserPath, launchBrowser, openPage } from "../support/browser.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { withOffers } from "../support/offers.js";
import { add } from "../support/promises.js";
import { until, workspace } from "../support/workspace.js";

if (!browserPath)
  console.warn(
    "Skipped the browser tests: no Chromium is on the PATH, and SPEC_REVIEW_BROWSER is not set.",
  );

const DOC =
  "# Sessions\n\nIt is the cache that matters.\n\nTokens live in the **cache** for ever.\n\n## Expiry\n\n- one\n- two\n";
const THREAD = "\n> **[HIGH | SecurityReviewer | OPEN]** Hash them.\n";

describe.skipIf(!browserPath)("in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  async function visit(files, ...flags) {
    const space = workspace(files);
    const opened = await openPage(space, ["doc.md", ...flags]);
    const page = await browser.newPage({ viewport: { width: 1300, height: 700 } });
    page.setDefaultTimeout(15_000);
    onTestFinished(() => page.close());
    const requests = [];
    page.on("request", (request) => requests.push(request.url()));
    page.on("dialog", (dialog) => dialog.accept());
    await page.goto(opened.url);
    await page.waitForSelector("article h1");
    const click = (name) => page.getByRole("button", { name, exact: true }).first().click();
    const sees = (text) => page.getByText(text).first().waitFor();
    return { space, opened, page, requests, click, sees };
  }

  test("a card's suggestion is accepted, and an option chosen", async () => {
    const { space, page, click, sees } = await visit({
      "doc.md": withOffers(DOC, "for ever", "Expiry"),
    });
    expect(await page.locator(".suggestion ins").textContent()).toBe("for a day");
    await click("Accept");
    await sees("Accepted the suggestion.");
    await click("2. No");
    await sees("Decided: No");
    expect(stripThreads(space.read())).toBe(DOC.replace("for ever", "for a day"));
  });

  test("deleted text and changed words show where they stood, as text", async () => {
    const { space, page } = await visit({ "doc.md": DOC.replace("matters.", "matters \\<b>.") });
    space.write(
      "doc.md",
      DOC.replace("It is the cache that matters.\n\n", "").replace("- two", "- two more"),
    );
    await page.locator(".rewording ins").waitFor();
    expect(await page.locator(".rewording :is(del, ins)").allTextContents()).toEqual([
      "It is the cache that matters \\<b>.",
      " more",
    ]);
  });

  test("a selection becomes a thread in the file, and an agent's answer appears live", async () => {
    const { space, page, click, sees } = await visit({ "doc.md": DOC });
    const watching = space.json(["watch", "doc.md"]);
    await page
      .locator("article p", { hasText: "Tokens" })
      .evaluate((p) =>
        getSelection().setBaseAndExtent(p.firstChild, 15, p.children[0].firstChild, 5),
      );
    await click("Add comment");
    await page.getByLabel("Your comment").fill("Which one?");
    await click("Comment");
    const [thread] = (await watching).report.threads;
    expect(space.threads()).toMatchObject([
      { reviewer: "dana", comment: "Which one?", quote: "the **cache", targetLine: 5 },
    ]);

    await space.run(["reply", "doc.md", thread.id, "It is `Redis`.", "--as", "agent"]);
    await sees("It is Redis.");
    expect(await page.locator(".badge").allTextContents()).toEqual(["unread", "pending"]);
    await click("Resolve all pending");
    await page.locator(".badge.resolved").waitFor();
    await click("Delete");
    await until(() => space.read() === DOC);
  });

  test("it works by keyboard alone", async () => {
    const { space, page, opened } = await visit({ "doc.md": DOC });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key, { delay: 40 });
    };
    const write = async (text) => {
      await page.locator("textarea:focus").waitFor();
      await page.keyboard.type(text);
      await press("Control+Enter");
      await page.locator("textarea").waitFor({ state: "detached" });
    };
    await press("j", "j", "J", "c");
    await write("Range.");
    await press("j", "j", "j", "s");
    await write("Section.");
    await press("p", "w");
    await write("Later.");
    await press("n", "e");
    await until(() => space.threads().every(({ status }) => status === "RESOLVED"));
    expect(space.threads()).toMatchObject([
      {
        comment: "Range. (From here through “Tokens live in the cache for ever.”.)",
        wontFix: true,
      },
      { quote: "## Expiry" },
    ]);
    await page.locator(".approve").press("Enter");
    expect((await opened.done).code).toBe(0);
  });

  test("an outside edit is highlighted, and keeps the scroll position and the draft, as does a reload", async () => {
    const long = `# Title\n\n${Array.from({ length: 80 }, (_, index) => `Paragraph ${index} here.\n\n`).join("")}`;
    const { space, page, click, sees } = await visit({ "doc.md": long });
    const landmark = page.getByText("Paragraph 40 here.").first();
    await landmark.click({ clickCount: 3 });
    await click("Add comment");
    await page.getByLabel("Your comment").fill("Half a thought");
    const before = await landmark.boundingBox();
    space.write("doc.tmp", long.replace("\n\n", "\n\nA new opening.\n\n"));
    renameSync(space.path("doc.tmp"), space.path("doc.md"));
    await sees("A new opening.");
    expect(await page.locator(".changed").allTextContents()).toEqual(["A new opening."]);
    expect(Math.abs((await landmark.boundingBox()).y - before.y)).toBeLessThan(2);
    await page.reload();
    await click("Comment");
    await until(() => space.threads().length > 0);
    expect(space.threads()).toMatchObject([
      { comment: "Half a thought", quote: "Paragraph 40 here." },
    ]);
  });

  test("approval is refused while a thread is open, then granted", async () => {
    const { opened, page, click, sees } = await visit({ "doc.md": DOC + THREAD });
    await page.getByLabel("Filter by severity").selectOption("LOW");
    await sees("No thread matches");
    await click("Approve");
    await sees("1 thread still open");
    await page.getByLabel("Filter by severity").selectOption("HIGH");
    await click("Resolve");
    await page.locator(".badge.resolved").waitFor();
    await click("Approve");
    await sees("Approved. This review has ended");
    expect(await opened.done).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("**Approved.**"),
    });
  });

  test("Review again adds threads, and Fix shows its diff before it writes", async () => {
    const model = await fakeOpenAi(({ who, threads }) => {
      if (who === "Author")
        return [
          {
            id: threads[0].id,
            action: "fix",
            reply: "Done.",
            edits: [{ find: "for ever", replace: "for a day" }],
          },
        ];
      if (who !== "SecurityReviewer") return [];
      return threads.length > 0
        ? [{ action: "remove", anchor: threads[0].id }]
        : [add("for ever", "Set a lifetime.")];
    });
    const { space, click, sees } = await visit({ "doc.md": DOC }, ...model.flags);
    await click("Review again");
    await sees("1 added");
    await click("Fix");
    await sees("+Tokens live in the **cache** for a day.");
    expect([stripThreads(space.read()), space.threads().length]).toEqual([DOC, 1]);
    await click("Apply");
    await until(() => space.read() === DOC.replace("ever", "a day"));
  });

  test("script in a document or a comment stays inert, and nothing is fetched from elsewhere", async () => {
    const attack = "window.hacked=1";
    const markdown = `# Title\n\n<script>${attack}</script>\n\n<img src="x.png" onerror="${attack}"><iframe srcdoc="x"></iframe><style>body{display:none}</style>\n\n[link](javascript:${attack}) ![remote](http://127.0.0.1:9/a.png)\n\n> **[LOW | A | OPEN]** <img src=x onerror="${attack}">\n`;
    const { page, opened, requests } = await visit({ "doc.md": markdown });
    await page.locator("article a", { hasText: "link" }).first().click();
    expect([
      await page.evaluate("window.hacked"),
      await page.locator("body :is(script, iframe, style, [onerror], [href^=javascript])").count(),
    ]).toEqual([undefined, 0]);
    expect(requests.filter((url) => !url.startsWith(opened.url))).toEqual([]);
    expect(requests.filter((url) => /katex|mermaid/.test(url))).toEqual([]);
  });

  test("it renders alerts, footnotes, code, images, math and Mermaid", async () => {
    const markdown =
      "# T\n\n> [!TIP]\n> Mind $x^2$, from $5 to $6.[^a]\n\n```js\nconst a = 1;\n```\n\n```mermaid\ngraph LR; A-->B\n```\n\n![dot](img/a%20b.svg)\n\n[^a]: Note.\n";
    const { page, sees } = await visit({
      "doc.md": markdown,
      "img/a b.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
    });
    for (const selector of ["[data-alert=tip] .katex", ".hljs-keyword", ".footnotes li", "pre img"])
      await page.waitForSelector(selector);
    await sees("from $5 to $6.");
    await page.waitForFunction(
      () => [...document.images].filter(({ naturalWidth }) => naturalWidth > 0).length === 2,
    );
    expect(await page.locator(".katex").count()).toBe(1);
  });
});
