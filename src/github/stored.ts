import { deflateRawSync, inflateRawSync } from "node:zlib";
import * as z from "zod/mini";
import type { Cache } from "../models/cache.js";
import { SEVERITIES } from "../threads/thread.js";

/** Our data is stored in the first line of our comments, where text quoted from a document cannot forge it. */
const MARK = /^<!-- spec-review:(finding|summary):1 ([A-Za-z0-9+/=]+) -->/;
const MAX_UNPACKED = 8_000_000;
/** Leaves the rest of a comment's 65,536 characters for people to read. */
const MAX_SUMMARY_MARK = 40_000;

const findingSchema = z.object({
  path: z.string(),
  id: z.string().check(z.regex(/^[\w-]+$/)),
  reviewer: z.string(),
  severity: z.enum(SEVERITIES),
  comment: z.string(),
  quote: z.string(),
  /** In the text without threads; absent if the quote was never found. */
  line: z.optional(z.number()),
  rule: z.optional(z.string()),
  key: z.optional(z.string()),
  edits: z.optional(
    z.array(z.object({ path: z.optional(z.string()), find: z.string(), replace: z.string() })),
  ),
  options: z.optional(z.array(z.string())),
  isGone: z.optional(z.boolean()),
});

const summarySchema = z.object({
  /** Findings with no inline comment of their own. */
  findings: z.array(findingSchema),
  cache: z.record(z.string(), z.unknown()),
  /** The commit whose paths the findings name. */
  head: z.optional(z.string().check(z.regex(/^[0-9a-f]{40,64}$/))),
});

export type StoredFinding = z.infer<typeof findingSchema>;
export type StoredSummary = z.infer<typeof summarySchema>;

export const nameOf = ({ id, path }: { id: string; path: string }): string => `${id} ${path}`;

function pack(kind: string, value: unknown): string {
  return `<!-- spec-review:${kind}:1 ${deflateRawSync(JSON.stringify(value)).toString("base64")} -->`;
}

function unpack(kind: string, body: string): unknown {
  const [, found, data = ""] = MARK.exec(body) ?? [];
  try {
    return found === kind
      ? JSON.parse(
          inflateRawSync(Buffer.from(data, "base64"), { maxOutputLength: MAX_UNPACKED }).toString(),
        )
      : undefined;
  } catch {
    return undefined;
  }
}

export const packFinding = (finding: StoredFinding): string => pack("finding", finding);
export const unpackFinding = (body: string): StoredFinding | undefined =>
  findingSchema.safeParse(unpack("finding", body)).data;

/** A summary whose data is damaged is still the one to edit, with nothing remembered. */
export function unpackSummary(body: string): StoredSummary | undefined {
  if (!body.startsWith("<!-- spec-review:summary:")) return undefined;
  return summarySchema.safeParse(unpack("summary", body)).data ?? { findings: [], cache: {} };
}

/** If the data is too long, drop the cache first: a finding that is dropped next is then raised again. */
export function packSummary({ findings, cache, head }: StoredSummary): string {
  let entries = Object.entries(cache);
  let kept = findings;
  for (;;) {
    const mark = pack("summary", { findings: kept, cache: Object.fromEntries(entries), head });
    if (mark.length <= MAX_SUMMARY_MARK) return mark;
    if (entries.length > 0) entries = entries.slice(0, Math.floor(entries.length * 0.8));
    else kept = kept.slice(0, Math.floor(kept.length * 0.8));
  }
}

/** A cache that lives in the summary comment. A run that adds to it passes on only what it used. */
export function summaryCache(
  stored: StoredSummary["cache"],
): Cache & { toStore(): StoredSummary["cache"] } {
  const used: StoredSummary["cache"] = {};
  const shorten = (key: string): string => `k${key.slice(0, 15)}`;
  return {
    toStore: () =>
      Object.entries(used).every(
        ([key, value]) => JSON.stringify(value) === JSON.stringify(stored[key]),
      )
        ? stored
        : used,
    get(key) {
      const value = used[shorten(key)] ?? stored[shorten(key)];
      if (value !== undefined) used[shorten(key)] = value;
      return value;
    },
    set(key, value) {
      used[shorten(key)] = value;
    },
  };
}
