import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix, relative, resolve } from "node:path";
import { realPath, toPosix } from "../files/bounds.js";
import { decodeNamed } from "../files/file.js";
import { Git } from "../files/git.js";
import { parseJsonText } from "../files/json-file.js";
import { CONFIG_NAME, checkConfig, type LoadedConfig } from "../project/config.js";
import { isPersonaFile, type PersonaFile } from "../prompting/personas.js";
import { UserError } from "../support/errors.js";
import type { Env, PullRequest } from "./event.js";

function withGitConfig(env: Env, settings: readonly string[][]): Env {
  const count = Number(env.GIT_CONFIG_COUNT) || 0;
  const entries = settings.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${count + index}`, key],
    [`GIT_CONFIG_VALUE_${count + index}`, value],
  ]);
  return {
    ...env,
    ...Object.fromEntries(entries),
    GIT_CONFIG_COUNT: String(count + settings.length),
  };
}

/** In a container job the workspace belongs to another user, and git would refuse it. */
const trusting = (env: Env, folder: string): Env =>
  withGitConfig(env, [["safe.directory", folder]]);

/** The token goes in the environment, where no process list or config file shows it. */
function gitEnv(env: Env, token: string | undefined): Env {
  const header = `http.${env.GITHUB_SERVER_URL ?? "https://github.com"}/.extraheader`;
  const settings = [
    ["core.hooksPath", "/dev/null"],
    ["commit.gpgSign", "false"],
    // A new worktree would inherit the workspace's sparse checkout, and might lack the documents.
    ["core.sparseCheckout", "false"],
    ["user.name", "github-actions[bot]"],
    ["user.email", "github-actions[bot]@users.noreply.github.com"],
  ];
  // actions/checkout may have set this header too, and GitHub refuses two. The empty value clears it.
  if (token)
    settings.push(
      [header, ""],
      [header, `Authorization: basic ${Buffer.from(`x-access-token:${token}`).toString("base64")}`],
    );
  return {
    ...withGitConfig(env, settings),
    GIT_TERMINAL_PROMPT: "0",
    GIT_LFS_SKIP_SMUDGE: "1",
    GIT_LITERAL_PATHSPECS: "1",
  };
}

/** The pull request's head in a folder of its own: the workspace holds a merge commit, whose lines differ. */
export class Checkout {
  readonly git: Git;
  readonly folder: string;
  /** For running git in the folder without the token. */
  readonly env: Env;
  private readonly workspace: Git;

  constructor(
    private readonly pull: PullRequest,
    env: Env,
    token: string | undefined,
  ) {
    const root = realPath(env.GITHUB_WORKSPACE ?? process.cwd());
    const workspace = new Git(root, gitEnv(trusting(env, root), token));
    const { refusal } = workspace;
    if (refusal !== undefined)
      throw new UserError(
        /not a git repository|not installed/.test(refusal)
          ? `The workspace holds no repository (${refusal}). Add an actions/checkout step before this one; in a container, install git before that.`
          : `git cannot open the workspace: ${refusal}`,
      );
    const { baseSha, headSha, number } = pull;
    if (!workspace.attempt("merge-base", baseSha, headSha)) {
      const fetch = [
        "fetch",
        "--no-tags",
        ...(workspace.isShallow ? ["--unshallow"] : []),
        "origin",
      ];
      if (workspace.attempt(...fetch, baseSha, headSha) === undefined)
        workspace.run(...fetch, "+refs/heads/*:refs/remotes/origin/*", `refs/pull/${number}/head`);
    }
    this.workspace = workspace;
    this.folder = realPath(mkdtempSync(join(env.RUNNER_TEMP ?? tmpdir(), "spec-review-head-")));
    this.env = trusting(env, this.folder);
    this.git = new Git(this.folder, trusting(workspace.env, this.folder));
    workspace.run("worktree", "add", "--no-checkout", "--detach", this.folder, headSha);
    this.git.run("reset", "--hard", "--quiet");
    // A sparse checkout lacks the old texts too, and only this git has the token to fetch them.
    this.git.attempt("diff", "--stat", `${baseSha}...${headSha}`);
    // A committed record of an unfinished write would be replayed, and we would review other text than gets merged.
    const planted = this.git
      .list("ls-files", "-z")
      .find((path) => path.endsWith(".spec-review-set"));
    if (planted) {
      this.remove();
      throw new UserError(
        `${planted}: this is left from an interrupted write. Run "spec-review status" on its folder, and commit the result without it.`,
      );
    }
  }

  /** Where the pull request's branch is now; undefined if it has been deleted. */
  remoteHead(): string | undefined {
    const branch = `refs/heads/${this.pull.headRef}`;
    const lines = this.git.run("ls-remote", "origin", branch).split("\n");
    return lines.find((line) => line.endsWith(`\t${branch}`))?.split("\t")[0];
  }

  /** False in a re-run of an older run, and once the author has pushed again. */
  isHead(): boolean {
    return this.remoteHead() === this.pull.headSha;
  }

  /** New paths by old. A force-push leaves the commit on no branch, so it may have to be fetched. */
  renamesSince(commit: string): Map<string, string> {
    const { git, pull } = this;
    const isHere = git.commitOf(commit) || git.bytes("fetch", "--no-tags", "origin", commit);
    const changes = git.changes(isHere ? commit : pull.baseSha, pull.headSha);
    return new Map([...changes].flatMap(([path, old]) => (old ? [[old, path]] : [])));
  }

  private async atBase(path: string): Promise<string | undefined> {
    const bytes = this.git.bytes("cat-file", "blob", `${this.pull.baseSha}:${path}`);
    return bytes && (await decodeNamed(path, bytes)).text;
  }

  /** The config and personas of the base branch, so that a pull request cannot loosen its own review. */
  async trustedSetup(): Promise<{ project: LoadedConfig; personas: PersonaFile[] }> {
    const name = `${CONFIG_NAME} on the base branch`;
    const text = await this.atBase(CONFIG_NAME);
    const project = await checkConfig(
      text === undefined ? {} : parseJsonText(name, text),
      name,
      this.folder,
      this.folder,
    );
    const personas: PersonaFile[] = [];
    if (project.values.personas) {
      const folder = toPosix(relative(this.folder, resolve(this.folder, project.values.personas)));
      for (const file of this.git
        .list("ls-tree", "--name-only", "-z", `${this.pull.baseSha}:${folder}`)
        .filter(isPersonaFile)) {
        const path = posix.join(folder, file);
        personas.push({ path, text: (await this.atBase(path)) ?? "" });
      }
    }
    return { project, personas };
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
    this.workspace.attempt("worktree", "prune");
  }
}
