import { mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { browserPath, launchBrowser, openPage } from "../support/browser.js";
import { withOffers } from "../support/offers.js";
import { until, workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens live for ever.\n\n## Expiry\n\nNone yet.\n";
const REVIEWED = DOC.replace("ever.\n", "ever.\n\n> **[HIGH | Auditor | OPEN]** Hash them.\n");

describe.skipIf(!browserPath)("in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  async function visit(space, args = ["doc.md"], options = {}) {
    const opened = await openPage(space, args, options);
    const page = await browser.newPage({ viewport: { width: 1300, height: 700 } });
    page.setDefaultTimeout(15_000);
    onTestFinished(() => page.close());
    await page.goto(opened.url);
    await page.waitForSelector("article h1");
    const button = (name) => page.getByRole("button", { name, exact: true }).first();
    const click = (name) => button(name).click();
    const sees = (text) => page.getByText(text).first().waitFor();
    /** Selects the last occurrence of the words in the document, and types a comment on them. */
    const type = async (words, text) => {
      await page.locator("article").evaluate((article, wanted) => {
        const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
        while (walker.nextNode()) {
          const node = walker.currentNode;
          const at = node.data.lastIndexOf(wanted);
          if (at >= 0) getSelection().setBaseAndExtent(node, at, node, at + wanted.length);
        }
      }, words);
      await click("Add comment");
      await page.getByLabel("Your comment").fill(text);
    };
    const kept = (text) =>
      until(async () => JSON.stringify((await opened.state()).files).includes(text));
    const kill = () => {
      opened.child.kill("SIGKILL");
      return opened.done;
    };
    return { opened, page, button, click, sees, type, kept, kill };
  }

  test("a comment and its highlight stand on the occurrence that was selected", async () => {
    const space = workspace({
      "doc.md":
        "# T\n\n| a | b |\n| - | - |\n| [No](No.md) | No |\n\n```\ntimeout: 30\ntimeout: 30\n```\n",
    });
    const { page, click, type } = await visit(space);
    for (const words of ["No", "timeout: 30"]) {
      await type(words, "Why?");
      await click("Comment");
      await page.locator(".draft").waitFor({ state: "detached" });
    }
    expect(space.read()).not.toContain("skip=");
    const places = () =>
      page.evaluate(() =>
        [...CSS.highlights.values()]
          .flatMap((ranges) => [...ranges])
          .map((range) => range.startContainer.parentElement.cellIndex ?? range.startOffset),
      );
    await until(async () => (await places()).length === 2);
    expect((await places()).sort()).toEqual([1, 12]);
  });

  test("a half-typed comment stays with its block, and says when its words are gone", async () => {
    const space = workspace({ "doc.md": "# T\n\nRetry twice.\n\n## B\n\nRetry twice.\n\nEnd.\n" });
    const { page, click, sees, type, kept } = await visit(space);
    await type("twice", "Why?");
    await kept("Why?");
    space.edit("B\n\nRetry twice.", "B\n\nRetry once.");
    await sees("are gone or have changed");
    await click("Comment");
    await sees("Select it again");
    space.edit("Retry once.", "Then try twice.");
    await page.getByText("are gone or have changed").waitFor({ state: "detached" });
    await click("Comment");
    await until(() => space.threads().length > 0);
    expect(space.threads()).toMatchObject([{ quote: "twice", targetLine: 7 }]);
  });

  test("a draft outlives a restart and a rename, for its own person and project only", async () => {
    const space = workspace({ "docs/a.md": DOC });
    const first = await visit(space, ["docs"]);
    await first.type("for ever", "Half a thought");
    await first.kept("Half a thought");
    renameSync(space.path("docs/a.md"), space.path("docs/b.md"));
    await first.page.locator("h1[title='docs/b.md']").waitFor();
    expect(await first.page.getByLabel("Your comment").inputValue()).toBe("Half a thought");
    await first.kill();
    await first.page.getByLabel("Your comment").fill("More");
    await first.sees("in this tab only");

    renameSync(space.path("docs/b.md"), space.path("docs/c.md"));
    const others = [
      await openPage(space, ["docs", "--as", "sam"]),
      await openPage(workspace({ "docs/c.md": DOC }), ["docs"]),
    ];
    for (const { state } of others) expect((await state()).files[0].drafts).toEqual({});
    await (await visit(space, ["docs"])).click("Comment");
    await until(() => !readdirSync(space.path("docs/.spec-review")).join().includes("drafts"));
    expect(space.threads("docs/c.md")).toMatchObject([
      { comment: "Half a thought", quote: "for ever" },
    ]);
  });

  test("a piped plan's draft is kept, without the credentials in it or beside it", async () => {
    const secret = ["ghp", "u8Jq2LmX0vTz5RkW9cYb3NhD7sFa1GpE4iOw"].join("_");
    const input = DOC.replace("Sessions", `Sessions\n\nUse ${secret}`);
    const space = workspace();
    const first = await visit(space, ["-"], { input });
    await first.type("for ever", `Rotate ${secret}`);
    await first.kept("Rotate");
    await first.kill();
    const name = readdirSync(space.path(".spec-review")).find((each) => each.includes("drafts"));
    expect(space.read(`.spec-review/${name}`)).not.toContain(secret.slice(-12));
    expect(space.read(".spec-review/.gitignore")).toBe("*\n");
    const second = await visit(space, ["-"], { input });
    await second.click("Comment");
    await second.page.locator(".card.OPEN", { hasText: "Rotate" }).waitFor();
  });

  test("no draft is written through a symbolic link, and the page says so", async () => {
    const space = workspace({ "other/keep": "" });
    mkdirSync(space.path(".git"));
    symlinkSync(space.path("other"), space.path(".spec-review"));
    const { type, sees } = await visit(space, ["-"], { input: DOC });
    await type("for ever", "Why?");
    await sees("symbolic link");
    expect(readdirSync(space.path("other"))).toEqual(["keep"]);
  });

  test("a decision warns of a draft, and one whose thread is removed can become a comment", async () => {
    const space = workspace({ "doc.md": REVIEWED });
    const { page, opened, click, sees } = await visit(space);
    const asked = [];
    page.on("dialog", (dialog) => asked.push(dialog.message()) && dialog.dismiss());
    await click("Reply");
    await page.getByLabel("Your reply").fill("With what?");
    space.write("doc.md", DOC);
    await sees("was removed");
    await click("Request changes");
    await click("Approve");
    expect(asked).toEqual(Array(2).fill(expect.stringContaining("With what?")));
    expect((await opened.view()).decision).toBeUndefined();
    await click("Make it a comment");
    await click("Comment");
    await until(() => space.threads().length > 0);
    expect(space.threads()).toMatchObject([{ comment: "With what?", targetLine: 3 }]);
  });

  test("a card shows a plain quote, takes a decision in words, and a double click resolves", async () => {
    const text = DOC.replace("None yet.", "The **R&amp;D** team.");
    const space = workspace({ "doc.md": withOffers(text, "for ever", "The **R&amp;D** team") });
    const { page, click, sees } = await visit(space);
    expect(await page.locator(".card q").last().textContent()).toBe("The R&D team");
    await click("Decide in your own words…");
    await page.getByLabel("Your decision").fill("Only in May");
    await click("Decide");
    await sees("Decided: Only in May");
    const card = page.locator(".card").last();
    await card.getByRole("button", { name: "Resolve" }).click();
    await card.getByRole("button", { name: "Reopen" }).dispatchEvent("click", { detail: 2 });
    await click("Accept");
    await sees("Accepted the suggestion.");
    expect(space.threads()[1].status).toBe("RESOLVED");
  });
});
