import { withoutProgress } from "../markdown/progress.js";
import type { ModelReply } from "../models/reply.js";
import { estimateTokens } from "../models/tokens.js";
import { type Found, type Lookup, lookUp, readLookup } from "../project/code/lookups.js";
import type { Repository } from "../project/code/repository.js";
import { digest } from "../support/digest.js";
import { plural } from "../support/text.js";
import { enclose } from "./enclose.js";

export const MAX_ROUNDS = 4;
export const MAX_LOOKUPS = 10;
const MOST_FOR_ONE = 6000;
const LEAST_ROOM = 100;

/** One thing that was looked at, and a digest of what was there. */
export interface Sighting {
  lookup: Lookup;
  room: number;
  digest: string;
}

/** A search can match a line of a task list, after its "tasks.md:12: ". */
const digestOf = ({ text }: Found): string =>
  digest(withoutProgress(text.replace(/^\S+:\d+: /gm, "$&\n")));

export function isUnchanged(repository: Repository, sightings: readonly Sighting[]): boolean {
  return sightings.every(
    ({ lookup, room, digest: was }) => digestOf(lookUp(repository, lookup, room)) === was,
  );
}

export function lookupsIn({ fields }: ModelReply): unknown[] {
  return Array.isArray(fields.lookups) ? fields.lookups : [];
}

/** Answers one conversation's look-ups within its bounds, and keeps account of what it showed. */
export class Explorer {
  readonly sightings: Sighting[] = [];
  readonly sent: Found["files"] = [];
  private rounds = 0;
  private last = { entries: [] as readonly unknown[], tokens: 0, sightings: 0, sent: 0 };

  constructor(
    private readonly look: (lookup: Lookup, room: number) => Found,
    private tokensLeft: number,
  ) {}

  get isSpent(): boolean {
    return this.rounds >= MAX_ROUNDS || (this.rounds > 0 && this.tokensLeft < LEAST_ROOM);
  }

  /** Runs a look-up and records its digest, so that a cached answer is dropped when that code changes. */
  sight(lookup: Lookup, room: number): Found {
    const found = this.look(lookup, room);
    this.sightings.push({ lookup, room, digest: digestOf(found) });
    return found;
  }

  private answerOne(entry: unknown): string {
    const lookup = readLookup(entry);
    if (!lookup) return 'A look-up needs "read", "search" or "list", with one line of text.';
    const label = JSON.stringify(lookup);
    if (this.tokensLeft < LEAST_ROOM) return `${label}: there is no room left for it.`;
    const { text, files } = this.sight(lookup, Math.min(this.tokensLeft, MOST_FOR_ONE));
    this.tokensLeft -= estimateTokens(text);
    this.sent.push(...files);
    return `${label}:\n\n${enclose("code", text)}`;
  }

  /** The next message of the conversation. */
  answer(entries: readonly unknown[]): string {
    const { tokensLeft, sightings, sent } = this;
    const before = { sightings: sightings.length, sent: sent.length };
    const results = entries.slice(0, MAX_LOOKUPS).map((entry) => this.answerOne(entry));
    if (entries.length > MAX_LOOKUPS) results.push(`Only the first ${MAX_LOOKUPS} were answered.`);
    this.rounds++;
    // A listing can exceed the tokens left. Record at most those, or `shorten` might never reach a
    // smaller size.
    this.last = { ...before, entries, tokens: tokensLeft - Math.max(this.tokensLeft, 0) };
    const next = this.isSpent
      ? "That was the last round of look-ups. Now give your answer, with no more of them."
      : `You may look again ${plural(MAX_ROUNDS - this.rounds, "more time")}, for about ${this.tokensLeft} tokens in all, or give your answer.`;
    return [...results, next].join("\n\n");
  }

  /** The last look-ups again in half the tokens, with none left for later rounds. Undefined if they cannot shrink. */
  shorten = (): string | undefined => {
    const { entries, tokens, sightings, sent } = this.last;
    // The first round must show something, or a review of the code would pass with none read.
    const least = this.rounds === 1 ? LEAST_ROOM : 0;
    if (tokens <= least) return undefined;
    this.tokensLeft = Math.max(Math.floor(tokens / 2), least);
    this.sightings.length = sightings;
    this.sent.length = sent;
    this.rounds--;
    return this.answer(entries);
  };
}
