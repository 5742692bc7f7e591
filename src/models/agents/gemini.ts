import { existsSync } from "node:fs";
import { copyFile, mkdir, readFile, symlink, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import * as z from "zod/mini";
import { type Agent, SYSTEM_PROMPT } from "./agent.js";
import { count, objectsIn } from "./output.js";

const LOGIN_FILES = [
  ".env",
  ".gemini/.env",
  ".gemini/gemini-credentials.json",
  ".gemini/google_accounts.json",
  ".gemini/oauth_creds.json",
];

const DENY_ALL_TOOLS = '[[rule]]\ntoolName = "*"\ndecision = "deny"\npriority = 999\n';

const Output = z.object({
  response: z.optional(z.string()),
  error: z.optional(z.object({ message: z.string(), code: count })),
  stats: z.optional(
    z.object({
      models: z.record(
        z.string(),
        z.object({
          tokens: z.object({ prompt: count, cached: count, candidates: count, thoughts: count }),
        }),
      ),
    }),
  ),
});

/** Gemini always saves the conversation in its home, so it gets one that lasts for one call. */
async function lendLogin(from: string, home: string): Promise<void> {
  await mkdir(join(home, ".gemini"));
  const lend = process.platform === "win32" ? copyFile : symlink;
  for (const file of LOGIN_FILES) {
    if (existsSync(join(from, file))) await lend(join(from, file), join(home, file));
    // An empty one ends its search of the folders above.
    else if (file === ".env") await writeFile(join(home, file), "");
  }
  const own = parse(await readFile(join(from, ".gemini/settings.json"), "utf8").catch(() => "{}"));
  const settings = {
    security: { auth: own?.security?.auth },
    model: { name: own?.model?.name },
    privacy: own?.privacy,
    tools: { core: [] },
    hooksConfig: { enabled: false },
    skills: { enabled: false },
    context: { includeDirectoryTree: false, memoryBoundaryMarkers: [] },
  };
  await writeFile(join(home, ".gemini/settings.json"), JSON.stringify(settings));
}

export const gemini: Agent = {
  npmPackage: "@google/gemini-cli",
  howToLogIn: 'Run "gemini" and sign in, or set GEMINI_API_KEY',

  async prepare({ prompt, scratch, env }) {
    const policy = join(scratch, "policy.toml");
    const system = join(scratch, "system.md");
    await lendLogin(env.GEMINI_CLI_HOME || env.HOME || homedir(), scratch);
    await writeFile(policy, DENY_ALL_TOOLS);
    await writeFile(system, SYSTEM_PROMPT);
    return {
      args: [
        "--prompt=Answer the request above.",
        "--output-format=json",
        "--skip-trust",
        "--extensions=none",
        "--approval-mode=default",
        `--policy=${policy}`,
      ],
      input: prompt,
      env: { GEMINI_CLI_HOME: scratch, GEMINI_SYSTEM_MD: system, NO_BROWSER: "true" },
    };
  },

  read({ stdout, stderr }) {
    const output = objectsIn(`${stderr}\n${stdout}`, Output).findLast(
      ({ response, error }) => response !== undefined || error,
    );
    const used = Object.values(output?.stats?.models ?? {}).map(({ tokens }) => tokens);
    const total = (kind: keyof (typeof used)[number]): number =>
      used.reduce((sum, tokens) => sum + tokens[kind], 0);
    const { message, code = 0 } = output?.error ?? {};
    return {
      text: output?.response,
      // The status identifies a refused key or a spent quota, however the message is worded.
      error: code >= 400 ? `${code}: ${message}` : message,
      tokens: output?.stats && {
        inputTokens: total("prompt"),
        cachedTokens: total("cached"),
        outputTokens: total("candidates") + total("thoughts"),
      },
    };
  },
};
