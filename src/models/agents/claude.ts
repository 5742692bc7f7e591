import * as z from "zod/mini";
import { joinMessages, withStructured } from "../envelope.js";
import { type Agent, SYSTEM_PROMPT } from "./agent.js";
import { count, objectsIn } from "./output.js";

const Result = z.object({
  type: z.literal("result"),
  subtype: z.optional(z.string()),
  is_error: z.optional(z.boolean()),
  result: z.optional(z.string()),
  errors: z.optional(z.array(z.string())),
  structured_output: z.optional(z.unknown()),
  usage: z.optional(
    z.object({
      input_tokens: count,
      output_tokens: count,
      cache_read_input_tokens: count,
      cache_creation_input_tokens: count,
    }),
  ),
});

export const claude: Agent = {
  npmPackage: "@anthropic-ai/claude-code",
  howToLogIn: 'Run "claude auth login", or set ANTHROPIC_API_KEY',

  async prepare({ prompt, schema }) {
    return {
      args: [
        "--print",
        "--safe-mode",
        "--setting-sources=user",
        "--strict-mcp-config",
        "--tools=",
        "--disable-slash-commands",
        "--permission-mode=dontAsk",
        "--no-session-persistence",
        "--max-turns=5",
        "--output-format=json",
        `--system-prompt=${SYSTEM_PROMPT}`,
        `--json-schema=${JSON.stringify(schema)}`,
      ],
      input: prompt,
      // Otherwise "@path" in a document attaches that file, even with no tools.
      env: { CLAUDE_CODE_DISABLE_ATTACHMENTS: "1" },
    };
  },

  read({ stdout }) {
    const last = objectsIn(stdout, Result).at(-1);
    if (!last) return {};
    const { usage, result, structured_output: structured } = last;
    const tokens = usage && {
      inputTokens:
        usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens,
      cachedTokens: usage.cache_read_input_tokens,
      outputTokens: usage.output_tokens,
      cacheWriteTokens: usage.cache_creation_input_tokens,
    };
    if (last.is_error || last.subtype?.startsWith("error"))
      return { tokens, error: result || last.errors?.join(" ") || last.subtype || "an error" };
    return {
      tokens,
      text: structured ? joinMessages(withStructured(result ?? "", structured)) : result,
    };
  },
};
