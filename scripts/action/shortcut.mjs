// The Action's first step. It finishes a run that plainly has nothing to review, before anything is
// installed, so it uses Node alone. It only ever passes: any doubt or fault is left to the full run.
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CONFIG_NAME, isPlainSetup, MARKDOWN_FILE } from "./plain-setup.mjs";

const { env } = process;
const input = (/** @type {string} */ name) => env[`INPUT_${name}`]?.trim() ?? "";
const mode = input("MODE") || "comment";

/** @param {string[]} args */
function git(...args) {
  const cwd = env.GITHUB_WORKSPACE ?? process.cwd();
  // In a container job the workspace belongs to another user.
  return execFileSync("git", ["-c", `safe.directory=${cwd}`, ...args], {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 2 ** 28,
  });
}

/** @param {string[]} args */
const gitList = (...args) =>
  git(...args)
    .split("\0")
    .filter(Boolean);

/**
 * @param {string} path
 * @param {object} [body]
 */
async function request(path, body) {
  const api = (env.GITHUB_API_URL || "https://api.github.com").replace(/\/$/, "");
  const response = await fetch(`${api}/repos/${env.GITHUB_REPOSITORY}/${path}`, {
    method: body ? "POST" : "GET",
    headers: {
      authorization: `Bearer ${input("TOKEN")}`,
      accept: "application/vnd.github+json",
      "content-type": "application/json",
      "user-agent": "spec-review",
    },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(5000),
  });
  if (!response.ok) throw new Error(`GitHub answered ${response.status}`);
  return response;
}

/** @param {string} list */
async function holdsOurComment(list) {
  for (let page = 1; ; page++) {
    const response = await request(`${list}?per_page=100&page=${page}`);
    const comments = /** @type {{ body: string }[]} */ (await response.json());
    if (comments.some(({ body }) => body.startsWith("<!-- spec-review:"))) return true;
    if (comments.length < 100 && !response.headers.get("link")?.includes('rel="next"'))
      return false;
  }
}

/** @param {unknown} sha */
function commit(sha) {
  if (typeof sha === "string" && /^[0-9a-f]{40,64}$/.test(sha)) return sha;
  throw new Error("the event names no commit");
}

/** The commit that passes and the reason. Throws the reason for a full run. */
async function nothingToReview() {
  if (!["comment", "commit", "check"].includes(mode)) throw new Error("the mode is unknown");
  const event = JSON.parse(readFileSync(env.GITHUB_EVENT_PATH ?? "", "utf8"));
  if (env.GITHUB_EVENT_NAME === "merge_group") {
    const note = "Nothing is reviewed in a merge queue: the review runs on each pull request.";
    return { sha: commit(event.merge_group.head_sha), note };
  }
  if (env.GITHUB_EVENT_NAME !== "pull_request") throw new Error("the event is not pull_request");

  const pull = event.pull_request;
  const [base, head] = [commit(pull.base.sha), commit(pull.head.sha)];
  if (git("rev-parse", "--is-shallow-repository").trim() !== "false")
    throw new Error('the checkout lacks "fetch-depth: 0"');
  const changed = gitList("diff", "--name-only", "--no-renames", "-z", `${base}...${head}`, "--");
  // New attributes can change how a document is checked out.
  if (changed.some((path) => MARKDOWN_FILE.test(path) || path.endsWith(".gitattributes")))
    throw new Error("a document may have changed");
  // A link of any name can bring a folder of documents into the review.
  if (/^:(?:\d+ )?120000 /m.test(git("diff", "--raw", "--no-renames", `${base}...${head}`, "--")))
    throw new Error("a symbolic link has changed");

  const config = git("ls-tree", "--full-tree", base, CONFIG_NAME)
    ? JSON.parse(git("cat-file", "blob", `${base}:${CONFIG_NAME}`))
    : {};
  const files = gitList("ls-tree", "--full-tree", "-r", "--name-only", "-z", head);
  if (!isPlainSetup(env, config, files)) throw new Error("the inputs and config need a full check");

  if (mode === "comment")
    for (const kind of ["issues", "pulls"])
      if (await holdsOurComment(`${kind}/${Number(pull.number)}/comments`))
        throw new Error("earlier comments may be out of date");
  return { sha: head, note: "No document has changed.", failOn: config.failOn };
}

/**
 * @param {string} note
 * @param {string} failOn
 */
function writePass(note, failOn) {
  const path = join(
    mkdtempSync(join(env.RUNNER_TEMP ?? tmpdir(), "spec-review-report-")),
    "report.json",
  );
  const report = {
    version: 1,
    backend: "offline",
    model: null,
    complete: true,
    passed: true,
    exitCode: 0,
    failOn,
    open: { CRITICAL: 0, HIGH: 0, MEDIUM: 0, LOW: 0, total: 0 },
    heldBack: 0,
    dryRun: mode === "check",
    files: [],
    errors: [],
    skipped: [],
    usage: { calls: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 },
  };
  writeFileSync(path, `${JSON.stringify(report, null, 2)}\n`);
  appendFileSync(env.GITHUB_STEP_SUMMARY ?? "", `## Spec review\n\n**Passed.** ${note}\n`);
  const counts = Object.keys(report.open).map((name) => `${name.toLowerCase()}=0\n`);
  appendFileSync(env.GITHUB_OUTPUT ?? "", `${counts.join("")}report-path=${path}\npassed=true\n`);
}

try {
  const { sha, note, failOn } = await nothingToReview();
  if (mode === "commit") {
    const server = env.GITHUB_SERVER_URL ?? "https://github.com";
    await request(`statuses/${sha}`, {
      context: "spec-review",
      state: "success",
      description: `Passed. ${note}`,
      target_url:
        env.GITHUB_RUN_ID && `${server}/${env.GITHUB_REPOSITORY}/actions/runs/${env.GITHUB_RUN_ID}`,
    });
  }
  writePass(note, input("FAIL_ON").toLowerCase() || failOn || "high");
  console.log(note);
} catch (error) {
  // Only our own reasons are logged: others may quote the repository's text, or the token.
  const isOurs = error instanceof Error && error.name === "Error" && !("stderr" in error);
  console.log(`Running in full${isOurs ? `: ${error.message}` : ""}.`);
}
