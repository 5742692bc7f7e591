import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from "node:fs";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { fakeOpenAi, never } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { until, workspace } from "../support/workspace.js";

const WESTERN = "# Café\r\n\r\nA ação “é” naïve — très.\r\n";
const CHINESE = "# 设计文档\n\n会话保存在内存中，每次部署都会清空。\n";
const JAPANESE = "# 設計\n\nセッションはメモリに保存されます。\n";

test.each([
  ["UTF-8 with a mark", `\ufeff${WESTERN}`, "utf8", []],
  ["UTF-16LE", `\ufeff${WESTERN}`, "utf16le", []],
  ["UTF-16BE", `\ufeff${CHINESE}`, "utf16be", []],
  ["UTF-16 with no mark", WESTERN, "utf16le", []],
  ["Windows-1252", WESTERN, "windows-1252", []],
  ["GBK", CHINESE, "gbk", ["--encoding", "gbk"]],
  ["Shift-JIS", JAPANESE, "shift_jis", ["--encoding", "shift_jis"]],
])("%s is written back as it came", async (_name, text, encoding, flags) => {
  const bytes = iconv.encode(text, encoding);
  const space = workspace({ "doc.md": bytes });
  const anchor = text.trim().split("\n").at(-1);
  await space.run(["comment", "doc.md", "--anchor", anchor, "Why 🙂 `🙂`?", ...flags]);
  expect(iconv.decode(space.bytes("doc.md"), encoding)).toContain(
    encoding.startsWith("utf") ? "Why 🙂" : "Why &#x1F642;",
  );
  expect((await space.json(["status", "doc.md", ...flags])).file.threads).toMatchObject([
    { comment: "Why 🙂 `🙂`?", quote: anchor, targetLine: 3 },
  ]);
  await space.run(["strip", "doc.md", ...flags]);
  expect(space.bytes("doc.md")).toEqual(bytes);
});

test.each([
  ["gbk", CHINESE],
  ["shift_jis", JAPANESE],
  ["windows-1251", "# Сессии хранятся в памяти\n"],
])("%s is not guessed at", async (encoding, text) => {
  const { code, stderr } = await workspace({ "doc.md": iconv.encode(text, encoding) }).run([
    "doc.md",
  ]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/doc\.md: .*--encoding/)]);
});

test("a stray NUL byte is reviewed around, and kept", async () => {
  const text = `# Keys\n\nThe limit on a\0b is TBD.\n\n\`\`\`js\nparts.join("\0");\n\`\`\`\n\n${"More text. ".repeat(30)}Done.\n`;
  const space = workspace({ "doc.md": text });
  const model = await fakeOpenAi(({ who }) =>
    who === "SecurityReviewer" ? [add('parts.join("\0");')] : [],
  );
  const { code, report } = await space.json(["doc.md", ...model.flags]);
  expect([code, report.files[0].threads.map(({ targetLine }) => targetLine)]).toEqual([
    1,
    [3, expect.any(Number)],
  ]);
  const reviewed = space.read();
  await space.run(["doc.md", ...model.flags]);
  expect([space.read(), reviewed.split("\0").length - 1]).toEqual([reviewed, 2]);
  await space.run(["strip", "doc.md"]);
  expect(space.read()).toBe(text);
});

test("--encoding is the document's, and a comment file in UTF-8 is still read as UTF-8", async () => {
  const space = workspace({
    "doc.md": iconv.encode(CHINESE, "gbk"),
    "comments-A.json": [add("保存在内存中", "重启后怎么办？")],
  });
  expect(
    (await space.json(["merge", "doc.md", "comments-A.json", "--encoding", "gbk"])).file.threads,
  ).toMatchObject([{ comment: "重启后怎么办？", targetLine: 3 }]);
});

test("a write keeps the mode and the link, and happens only for a change", async () => {
  const space = workspace({ "real/doc.md": "The limit is TBD.\n" });
  chmodSync(space.path("real/doc.md"), 0o640);
  symlinkSync("real/doc.md", space.path("doc.md"));
  await space.run(["doc.md"]);
  const written = statSync(space.path("doc.md"));
  expect([
    written.mode & 0o777,
    lstatSync(space.path("doc.md")).isSymbolicLink(),
    space.threads().length,
  ]).toEqual([0o640, true, 1]);
  await space.run(["doc.md"]);
  expect(statSync(space.path("doc.md"))).toMatchObject({
    ino: written.ino,
    mtimeMs: written.mtimeMs,
  });
  expect(readdirSync(space.path("real"))).toEqual(["doc.md"]);
});

test("bad files get a line each and cost nothing, and the others go on", async () => {
  const model = await fakeOpenAi();
  const space = workspace({
    "binary.md": Buffer.from([0x89, 0x50, 10, 0, 1, 2, 3]),
    "locked.md": "Text.\n",
    "data.json": "{}",
    "good.md": "The limit is TBD.\n",
  });
  chmodSync(space.path("locked.md"), 0o444);
  const { code, stderr, report } = await space.json([
    "gone.md",
    "binary.md",
    "locked.md",
    "data.json",
    "good.md",
    ...model.flags,
  ]);
  expect(stderr.trim().split("\n")).toEqual(
    [
      /gone\.md: .*no such file/,
      /binary\.md: line 2 .*binary.*delete the byte/,
      /locked\.md: .*read-only/,
      /data\.json: .*not Markdown/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect([code, report.complete, model.calls.length, space.threads("good.md").length]).toEqual([
    2,
    false,
    4,
    1,
  ]);
});

test("a save made while the models think is the text that is merged into", async () => {
  const space = workspace({ "doc.md": "Tokens are stored.\n" });
  const model = await fakeOpenAi(({ who }) => {
    if (who !== "SecurityReviewer") return [];
    space.write("doc.md", "New opening.\n\nTokens are stored.\n");
    return [add("Tokens are stored.")];
  });
  await space.run(["doc.md", ...model.flags]);
  expect(space.read()).toMatch(
    /^New opening\.\n\nTokens are stored\.\n\n> \*\*\[HIGH \| SecurityReviewer/,
  );
});

test("Ctrl-C leaves the document whole", async () => {
  const space = workspace({ "doc.md": "The limit is TBD.\n" });
  const model = await fakeOpenAi(never);
  const { child, done } = space.start(["doc.md", ...model.flags]);
  await until(() => model.calls.length === 4);
  child.kill("SIGINT");
  expect([(await done).code, space.read(), readdirSync(space.dir)]).toEqual([
    130,
    "The limit is TBD.\n",
    ["doc.md"],
  ]);
});
