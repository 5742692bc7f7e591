import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod/mini";
import { joinMessages } from "../envelope.js";
import { type Agent, SYSTEM_PROMPT } from "./agent.js";
import { count, objectsIn } from "./output.js";

/** Codex has no one switch for its tools. */
const FEATURES_OFF = [
  "apps",
  "browser_use",
  "computer_use",
  "goals",
  "hooks",
  "image_generation",
  "memories",
  "multi_agent",
  "plugins",
  "shell_snapshot",
  "shell_tool",
  "sleep_tool",
  "tool_suggest",
  "unbounded_connection_retries",
  "unified_exec",
  "view_image",
];

const SETTINGS = [
  'web_search="disabled"',
  "project_doc_max_bytes=0",
  "project_root_markers=[]",
  'approval_policy="never"',
  "include_permissions_instructions=false",
  "agents.enabled=false",
  "skills.include_instructions=false",
  "skills.bundled.enabled=false",
  "tools.experimental_request_user_input.enabled=false",
];

const Catalog = z.object({ models: z.array(z.looseObject({})) });

/** Some tools come with the model's entry in Codex's catalog, whatever the features say. */
function withoutTools(catalog: string): string {
  const models = objectsIn(catalog, Catalog).flatMap((each) => each.models);
  const none = {
    tool_mode: null,
    apply_patch_tool_type: null,
    experimental_supported_tools: [],
    supports_search_tool: false,
  };
  return JSON.stringify({ models: models.map((model) => ({ ...model, ...none })) });
}

const Message = z.object({
  type: z.literal("item.completed"),
  item: z.object({ type: z.literal("agent_message"), text: z.string() }),
});
const Completed = z.object({
  type: z.literal("turn.completed"),
  usage: z.object({ input_tokens: count, cached_input_tokens: count, output_tokens: count }),
});
const Failed = z.object({
  type: z.literal("turn.failed"),
  error: z.object({ message: z.string() }),
});

export const codex: Agent = {
  npmPackage: "@openai/codex",
  howToLogIn: 'Run "codex login", or set CODEX_API_KEY',

  async prepare({ prompt, schema, scratch, ask }) {
    const schemaFile = join(scratch, "schema.json");
    const instructions = join(scratch, "instructions.md");
    const catalog = join(scratch, "models.json");
    await writeFile(catalog, withoutTools(await ask(["debug", "models", "--bundled"])));
    await writeFile(schemaFile, JSON.stringify(schema));
    await writeFile(instructions, SYSTEM_PROMPT);
    return {
      args: [
        "exec",
        "-",
        "--sandbox=read-only",
        "--ephemeral",
        "--ignore-user-config",
        "--ignore-rules",
        "--skip-git-repo-check",
        "--json",
        `--output-schema=${schemaFile}`,
        ...FEATURES_OFF.map((feature) => `--disable=${feature}`),
        ...SETTINGS.map((setting) => `--config=${setting}`),
        `--config=model_catalog_json=${JSON.stringify(catalog)}`,
        `--config=model_instructions_file=${JSON.stringify(instructions)}`,
      ],
      input: prompt,
    };
  },

  read({ stdout }) {
    const usage = objectsIn(stdout, Completed).at(-1)?.usage;
    if (!usage) return { error: objectsIn(stdout, Failed).at(-1)?.error.message };
    return {
      text: joinMessages(objectsIn(stdout, Message).map(({ item }) => item.text)),
      tokens: {
        inputTokens: usage.input_tokens,
        cachedTokens: usage.cached_input_tokens,
        outputTokens: usage.output_tokens,
      },
    };
  },
};
