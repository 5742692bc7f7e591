import * as z from "zod/mini";
import { SEVERITIES } from "../threads/thread.js";

const text = z.string();
const count = z.int().check(z.gte(0));

export const selectionSchema = z.object({
  source: text,
  length: count,
  place: z.optional(
    z.object({ start: count, copy: count, copies: count, before: text, after: text }),
  ),
  words: z.optional(z.object({ text, index: count, count })),
  through: z.optional(text),
});

export const draftSchema = z.object({
  kind: z.enum(["comment", "reply", "wontFix", "decide"]),
  text,
  severity: z.enum(SEVERITIES),
  selection: selectionSchema,
  shown: text,
});
