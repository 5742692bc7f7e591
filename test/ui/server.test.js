import { appendFileSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { describe, expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { until, workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens live for ever.\n";
const COMMENT = {
  type: "comment",
  text: "Why?",
  severity: "LOW",
  selection: { source: "Tokens live for ever.", line: 3, length: 21 },
};

const statusOf = (url, options = {}) =>
  new Promise((settle) =>
    request(url, { agent: false, ...options }, (response) =>
      settle(response.resume().statusCode),
    ).end(),
  );

test("a request needs the token, and a matching Host and Origin", async () => {
  const { url } = await openPage(workspace({ "doc.md": DOC }));
  const { origin, hostname } = new URL(url);
  const statuses = await Promise.all([
    statusOf(url),
    statusOf(`${origin}/`),
    statusOf(`${origin}/${"0".repeat(48)}/events`),
    statusOf(url, { headers: { host: "rebound.test" } }),
    statusOf(`${url}action`, { method: "POST", headers: { origin: "http://other.test" } }),
    statusOf(`${url}action`, { method: "POST" }),
    statusOf(`${url}action`, { method: "POST", headers: { origin } }),
  ]);
  expect([hostname, statuses]).toEqual(["127.0.0.1", [200, 403, 403, 403, 403, 403, 400]]);
  expect((await fetch(url)).headers.get("content-security-policy")).toContain("script-src 'self';");
});

test("no project file is served but images that the document shows", async () => {
  const space = workspace({
    "doc.md": "![](a.png) ![](notes.txt) ![](../out.png) ![](link.png)\n",
    "a.png": "a",
    "b.png": "b",
    "notes.txt": "n",
    "../out.png": "o",
  });
  symlinkSync("notes.txt", space.path("link.png"));
  const { url } = await openPage(space);
  const paths = [
    ...["a.png", "b.png", "notes.txt", "../out.png", "link.png"].map(
      (path) => `image?path=${path}`,
    ),
    "doc.md",
    "..%2Fcli.js",
  ];
  expect(await Promise.all(paths.map((path) => statusOf(url + path)))).toEqual([
    200, 404, 404, 404, 404, 404, 404,
  ]);
});

test("a plan on stdin gets its feedback on stdout, and only one's own words can be deleted", async () => {
  const { act, view, done } = await openPage(workspace(), ["-"], {
    input: `${DOC}\n> **[LOW | A | OPEN]** Theirs.\n`,
  });
  expect((await act({ type: "delete", id: (await view()).threads[0].id })).error).toContain(
    "only what you wrote",
  );
  await act(COMMENT);
  await act({ type: "request-changes" });
  expect(await done).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/Changes requested[\s\S]*Why\?\n\n> “Tokens live for ever\.”/),
  });
});

test("an approval is refused for text that was not seen, and void once the text changes", async () => {
  const space = workspace({ "doc.md": DOC });
  const { act, view, child, done } = await openPage(space, [
    "doc.md",
    "--stay",
    "--output",
    "feedback.md",
  ]);
  const { revision } = await view();
  space.edit("ever", "a day");
  expect((await act({ type: "approve", revision })).error).toContain("just changed");
  await act({ type: "approve", revision: (await view()).revision });
  expect((await view()).decision).toBe("approved");
  space.edit("a day", "a year");
  expect((await space.json(["watch", "doc.md", "--timeout", "0.3"])).report.event).toBe("timeout");
  child.kill("SIGINT");
  expect([(await done).code, space.read("feedback.md")]).toEqual([
    1,
    expect.stringContaining("changed after its approval"),
  ]);
});

describe("watch", () => {
  const eventOf = async (space) =>
    (await space.json(["watch", "doc.md", "--timeout", "0.3"])).report.event;

  test("wakes for a person, not for reviewers or its own reply, and gives the command to run", async () => {
    const space = workspace({ "my doc.md": `${DOC}\nSize is TBD.\n` });
    await space.run(["my doc.md"]);
    const { done } = space.start(["watch", "my doc.md"]);
    await until(() => space.has(".spec-review"));
    space.write(
      "saved",
      space.read("my doc.md").replace("ever.\n", "ever.\n\n> **[LOW | dana | OPEN]** Why?\n"),
    );
    renameSync(space.path("saved"), space.path("my doc.md"));
    const { code, stdout } = await done;
    const [{ id }] = space.threads("my doc.md");
    expect([code, stdout.match(/^Thread/gm).length]).toEqual([0, 1]);
    expect(stdout).toMatch(/3 \| Tokens live for ever\.[\s\S]*dana: Why\?/);
    expect(stdout).toContain(`spec-review reply 'my doc.md' ${id} 'YOUR ANSWER' --as agent`);
    expect((await space.run(["watch", "my doc.md"])).stdout).toBe(stdout);
    await space.run(["reply", "my doc.md", id, "Because.", "--as", "agent"]);
    expect((await space.run(["watch", "my doc.md", "--timeout", "0.3"])).code).toBe(1);
  });

  test("hears each round once, even between two calls and past a torn line, in a journal that git ignores", async () => {
    const space = workspace({ "doc.md": DOC });
    space.git("init");
    const { act, view, done } = await openPage(space);
    expect(await eventOf(space)).toBe("timeout");
    appendFileSync(
      space.path(
        `.spec-review/${readdirSync(space.path(".spec-review")).find((name) => name.endsWith(".jsonl"))}`,
      ),
      '\n{"type":"appro',
    );
    await act({ type: "request-changes" });
    expect([await eventOf(space), await eventOf(space)]).toEqual(["changes-requested", "timeout"]);
    await act({ type: "approve", revision: (await view()).revision });
    expect([(await done).code, await eventOf(space), await eventOf(space)]).toEqual([
      0,
      "approved",
      "timeout",
    ]);
    expect(space.git("status", "--short")).toBe("?? doc.md");
  });

  test("hears that the person has left only when the last review ends, even by a kill", async () => {
    const space = workspace({ "doc.md": DOC });
    const { child } = await openPage(space);
    const second = await openPage(space);
    await second.act({ type: "leave" });
    expect(await eventOf(space)).toBe("timeout");
    const watching = space.json(["watch", "doc.md"]);
    child.kill("SIGKILL");
    expect([(await watching).report.event, await eventOf(space)]).toEqual(["left", "timeout"]);
  });
});

test("closing the page ends the review", async () => {
  const { view, done } = await openPage(workspace({ "doc.md": DOC }));
  await view();
  expect(await done).toMatchObject({ code: 1, stdout: expect.stringContaining("Not approved.") });
});

test("init --skill installs the skill alone", async () => {
  const space = workspace();
  await space.run(["init", "--skill"]);
  expect([readdirSync(space.dir), space.read(".claude/skills/spec-review/SKILL.md")]).toEqual([
    [".agents", ".claude"],
    expect.stringMatching(
      /^---\nname: spec-review[\s\S]*spec-review merge[\s\S]*spec-review watch/,
    ),
  ]);
});
