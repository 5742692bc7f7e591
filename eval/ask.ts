import { z } from "zod";
import type { Caller } from "../src/models/caller.js";
import { converse } from "../src/models/conversation.js";
import { listSchema } from "../src/prompting/reply-schema.js";
import { shortDigest } from "../src/support/digest.js";

export function enclose(name: string, text: string): string {
  const tag = `${name}-${shortDigest(8, text)}`;
  return `<${tag}>\n${text.trimEnd()}\n</${tag}>`;
}

/** Asks for a list, and asks again until all of it is sound: a part would skew the scores. */
export function askForList<Entry>(
  caller: Caller,
  prompt: string,
  key: string,
  entry: z.ZodType<Entry>,
  faultsOf: (entries: Entry[]) => string[] = () => [],
): Promise<Entry[]> {
  return converse<Entry[]>(caller, {
    messages: [{ role: "user", content: prompt }],
    reply: listSchema(key, z.toJSONSchema(entry).properties ?? {}),
    repairs: 2,
    accept({ entries }) {
      const { data, error } = z.array(entry).safeParse(entries);
      const problems = error
        ? error.issues.map(
            ({ path: [index, field], message }) =>
              `entry ${Number(index) + 1} ${String(field ?? "")}: ${message}`,
          )
        : faultsOf(data);
      return { result: problems.length === 0 ? data : undefined, problems };
    },
  });
}
