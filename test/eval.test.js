import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { expect, test } from "vitest";
import { Exchange } from "../eval/exchange.js";
import { add } from "./support/promises.js";
import { launch, PROJECT, workspace } from "./support/workspace.js";

test("eval scores recorded replies against an answer key", async () => {
  const others = ["Completeness", "Efficiency", "Maintainability"].map((name) => [
    `replies/a/comments-${name}Reviewer.json`,
    [],
  ]);
  const space = workspace({
    "set/a.md": "Tokens are stored.\n\nThey never expire.\n",
    "set/index.json": [1, 3].map((line) => ({ file: "a.md", lines: [line, line], kind: "gap" })),
    "replies/a/comments-SecurityReviewer.json": [
      add("Tokens"),
      add("words that are absent", "Lost."),
    ],
    ...Object.fromEntries(others),
  });
  const args = [
    "run",
    "eval",
    "--",
    "--set",
    space.path("set"),
    "--comments",
    space.path("replies"),
  ];
  const { stdout } = await launch("npm", args, { cwd: PROJECT, env: space.env }).done;
  expect(stdout).toMatch(
    /found +a\.md:1[\s\S]*MISSED a\.md:3[\s\S]*recall, by place +1 of 2[\s\S]*quotes that anchor +1 of 2/,
  );
});

const SET = {
  "set/a.md": "Tokens are stored.\n\nThey never expire.\n",
  "set/b.md": "Left out.\n",
  "set/index.json": [{ file: "a.md", lines: [3, 3], kind: "gap", what: "No expiry." }],
};
const TABLE =
  /baseline \| 1 of 1 \| 3 \| 67% \(2\/3\) \| 50% \(1\/2\) \| 33% \(1\/3\) \| 1\.00×.*\n\| default \| 1 of 1 \| 1 \| 100% \(1\/1\) \| 100% \(1\/1\) \| 0% \(0\/1\)/;

function evaluate(space, ...flags) {
  const args = ["run", "eval", "--", "--set", space.path("set"), "--only", "a", ...flags];
  return launch("npm", args, { cwd: PROJECT, env: space.env }).done;
}

/** A model whose judge leaves a finding out until it is asked again. */
function replyTo(prompt) {
  if (prompt.startsWith("review this spec")) return "Some prose.";
  if (prompt.includes("# You are Splitter")) {
    const points = [
      ["Add an expiry.", "HIGH"],
      ["No expiry is set.", null],
      ["Dull.", "CRITICAL"],
    ];
    return JSON.stringify({
      findings: points.map(([text, severity]) => ({ where: "", text, severity })),
    });
  }
  if (prompt.includes("# You are Judge")) {
    const verdicts = prompt.match(/^\{"n":.*/gm).map((line) => {
      const { n, finding } = JSON.parse(line);
      const real = finding.includes("expiry");
      return { n, known: Number(real), edit: real, block: real, defect: real ? "ttl" : "style" };
    });
    return JSON.stringify({ verdicts: verdicts.slice(prompt.includes("has 0 verdicts") ? 0 : 1) });
  }
  const comment = add("never expire", "Set an expiry.", {
    severity: "HIGH",
    reviewer: "SecurityReviewer",
  });
  return JSON.stringify({ comments: /# You are (Security|Panel)/.test(prompt) ? [comment] : [] });
}

test("eval scores blind through an exchange folder, a stage at a time", async () => {
  const space = workspace(SET);
  const stages = [];
  let stdout;
  for (let run = 0; run < 6; run++) {
    ({ stdout } = await evaluate(space, "--exchange", space.path("x")));
    const paths = [...stdout.matchAll(/^pending (.*)/gm)].map(([, path]) => path);
    if (paths.length === 0) break;
    stages.push(paths.map((path) => path.slice(space.path("x").length + 1)));
    for (const path of paths)
      writeFileSync(path.replace("prompt.md", "reply.txt"), replyTo(readFileSync(path, "utf8")));
  }
  expect(stages[0]).toContain("default/SecurityReviewer/a.prompt.md");
  expect(stages[0].join()).not.toMatch(/Splitter|Grouper|Judge|b\.prompt/);
  expect(stages.slice(-2)).toEqual([["judge/Judge/a.prompt.md"], ["judge/Judge/a.2.prompt.md"]]);
  expect(readFileSync(space.path("x/judge/Judge/a.prompt.md"), "utf8")).not.toMatch(
    /HIGH|CRITICAL|Reviewer|baseline|quick/,
  );
  expect(stdout).toMatch(TABLE);
});

test("eval asks a live model, with no schema for the baseline", async () => {
  const unshaped = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    const prompt = body.messages.map(({ content }) => content).join("\n");
    if (!body.response_format) unshaped.push(prompt);
    const message = { role: "assistant", content: replyTo(prompt) };
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ choices: [{ message, finish_reason: "stop" }] }));
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  const url = `http://127.0.0.1:${server.address().port}/v1`;
  const { stdout } = await evaluate(workspace(SET), "--base-url", url, "--model", "m");
  server.close();
  expect(stdout).toMatch(TABLE);
  expect(unshaped).toEqual([`review this spec and list the problems\n\n${SET["set/a.md"]}`]);
});

test("an exchange notices stale replies, and holds the Grouper back meanwhile", async () => {
  const space = workspace({
    "s/One/a.prompt.md": "old\n",
    "s/One/a.reply.txt": "reply",
    "s/Judge/a.prompt.md": "old\n",
    "s/Judge/a.reply.txt": "reply",
  });
  const messages = [{ role: "user", content: "new" }];
  const keeping = new Exchange(space.path("."), true);
  expect(await keeping.answerer("s", "a.md")("One", messages)).toBe("reply");
  await expect(keeping.answerer("s", "a.md")("Judge", messages)).rejects.toThrow("pending");
  expect(keeping.stale).toEqual({ kept: 1, askedAgain: 1 });

  const answer = new Exchange(space.path(".")).answerer("s", "a.md");
  for (const who of ["One", "Grouper"])
    await expect(answer(who, messages)).rejects.toThrow("pending");
  expect(readFileSync(space.path("s/One/a.prompt.md"), "utf8")).toBe("new\n");
  expect(["s/One/a.reply.txt", "s/Grouper"].filter((path) => existsSync(space.path(path)))).toEqual(
    [],
  );
});

/** CodebaseReviewer finds its defect only after a look-up. */
function replyAboutPlan(prompt) {
  if (prompt.includes("# You are Judge")) {
    const verdicts = prompt.match(/^\{"n":.*/gm).map((line) => {
      const { n, finding } = JSON.parse(line);
      const real = finding.includes("caller");
      return { n, known: Number(real), edit: real, block: real, defect: real ? "wait" : "style" };
    });
    return { verdicts };
  }
  if (prompt.includes("# You are Grouper")) return { groups: [] };
  if (prompt.includes("# You are Security")) return { comments: [add("Saving", "Dull title.")] };
  if (!prompt.includes("# You are Codebase")) return { comments: [] };
  if (!prompt.includes("Your earlier reply"))
    return { comments: [], lookups: [{ read: "bin.js" }] };
  const evidence = [{ path: "bin.js", quote: "process.exit(0)" }];
  return { comments: [add("asynchronous", "A caller exits first.", { evidence })] };
}

test("eval scores a plan at its commit, with and without --code", async () => {
  const space = workspace({
    "o+tiny/a-impl.md": "# Saving\n\nMake the write asynchronous, and test it.\n",
    "o+tiny/bin.js": "write();\nprocess.exit(0);\n",
  });
  const git = (...args) => String(space.git("-C", "o+tiny", ...args)).trim();
  git("init");
  git("add", ".");
  git("commit", "-m", "Plan");
  const defects = ["HIGH", "MEDIUM"].map((severity) => ({
    file: "a-impl.md",
    severity,
    what: "The write is lost.",
    evidence: ["bin.js:2"],
  }));
  const plan = { repo: "o/tiny", commit: git("rev-parse", "HEAD"), plan: "a-impl.md", defects };
  writeFileSync(space.path("plans.json"), JSON.stringify([plan]));
  git("rm", "bin.js");
  git("commit", "-m", "Later");

  const flags = ["--plans", space.path("plans.json"), "--repos", space.path(".")];
  const args = ["run", "eval", "--", ...flags, "--exchange", space.path("x")];
  const env = { ...space.env, TMPDIR: space.path(".") };
  const asked = [];
  let stdout;
  for (let run = 0; run < 6; run++) {
    ({ stdout } = await launch("npm", args, { cwd: PROJECT, env }).done);
    const paths = [...stdout.matchAll(/^pending (.*)/gm)].map(([, path]) => path);
    if (paths.length === 0) break;
    asked.push(...paths);
    for (const path of paths) {
      const reply = replyAboutPlan(readFileSync(path, "utf8"));
      writeFileSync(path.replace("prompt.md", "reply.txt"), JSON.stringify(reply));
    }
  }
  expect(asked.filter((path) => path.includes("SecurityReviewer"))).toHaveLength(1);
  const later = asked.find((path) => /CodebaseReviewer.*\.2\.prompt/.test(path));
  const news = readFileSync(later.replace("prompt.md", "new.md"), "utf8");
  expect(news).toContain("process.exit(0)");
  expect(news).not.toContain("# You are");
  const judged = readFileSync(asked.at(-1), "utf8");
  expect(judged).toMatch(/spec-review-eval[\s\S]*The write is lost\. See bin\.js:2/);
  expect(judged).not.toMatch(/Evidence:|HIGH|MEDIUM|Reviewer/);
  expect(stdout).toContain("| default | 0% (0/2) | 0% (0/1) | 0% (0/1) | 1 | 0 | 0 |");
  expect(stdout).toMatch(/code \| 50% \(1\/2\) \| 100% \(1\/1\) \| 50% \(1\/2\) \| 2 \| [1-9]/);
});
