import * as z from "zod/mini";
import { SEVERITIES } from "../../threads/thread.js";
import { draftSchema, selectionSchema } from "../draft-schema.js";
import type { Action } from "../view.js";

const text = z.string();
const count = z.int().check(z.gte(0));

const action = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("comment"),
    text,
    severity: z.enum(SEVERITIES),
    selection: selectionSchema,
  }),
  z.object({ type: z.literal("reply"), id: text, text }),
  z.object({ type: z.literal("resolve"), id: text, wontFix: z.optional(text) }),
  z.object({ type: z.literal("accept"), id: text }),
  z.object({ type: z.literal("decide"), id: text, answer: text }),
  z.object({ type: z.literal("reopen"), id: text }),
  z.object({ type: z.literal("delete"), id: text, reply: z.optional(count) }),
  z.object({ type: z.literal("apply-fix"), left: z.optional(z.array(text)) }),
  z.object({ type: z.literal("read"), id: text }),
  z.object({ type: z.literal("approve"), revision: text, despite: z.optional(text) }),
  z.object({
    type: z.enum(["resolve-pending", "request-changes", "leave", "review", "fix", "dismiss-work"]),
  }),
]);

export function readAction(json: unknown): Action | undefined {
  return action.safeParse(json).data;
}

/** `time` orders the keystrokes, whose requests can overtake each other. */
export const draftChange = z.object({
  key: text,
  time: z.number(),
  draft: z.optional(draftSchema),
});
