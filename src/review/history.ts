import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Body } from "../markdown/body.js";
import { sectionDigest } from "../markdown/sections.js";
import type { Cache } from "../models/cache.js";
import type { Brief, Subject } from "../project/brief.js";
import { changeBetween, comparableBody, type TextChange } from "../project/text-change.js";
import { digest } from "../support/digest.js";
import { identityOf } from "../threads/decisions/log.js";
import type { Caches } from "./session.js";

/** What a panel last saw of one document. */
interface Seen {
  /** The digests of the sections that it has reviewed. */
  sections: string[];
  /** The key of the feature as it then stood: the key of each document's text, by path. */
  feature: string;
  /** The digests of the recorded won't-fixes that it was told to pass over. */
  declined?: string[];
}

const keyOf = (...parts: unknown[]): string => digest(...parts).slice(0, 16);

/** Keeps a text, with credentials masked, to show reviewers the old words after an edit. Returns its key. */
export function keepText(texts: Cache, body: Body): string {
  const text = comparableBody(body);
  const key = keyOf("text", text);
  if (texts.get(key) === undefined) texts.set(key, deflateRawSync(text).toString("base64"));
  return key;
}

/** What a set of reviewers has seen before. `asker` is part of every key, so a new one starts afresh. */
export class History {
  constructor(
    private readonly caches: Caches,
    private readonly brief: Brief,
    private readonly asker: string,
  ) {}

  private declinedIn({ path }: Subject): string[] {
    return this.brief.recorded
      .filter((entry) => entry.kind === "wontFix" && entry.path === path)
      .map((entry) => keyOf(identityOf(entry)));
  }

  /** If a won't-fix has left the log, the document counts as unread, so that its minor finding can come back. */
  private seen(subject: Subject): Seen | undefined {
    const seen = this.caches.merged.get(digest(this.asker, subject.id)) as Seen | undefined;
    const current = new Set(this.declinedIn(subject));
    return (seen?.declined ?? []).every((each) => current.has(each)) ? seen : undefined;
  }

  /** The sections that were reviewed, and the edits since. Undefined before a first look. */
  async recall(): Promise<{ reviewed: string[]; changes: TextChange[] } | undefined> {
    const { subjects, siblings } = this.brief;
    const seen = subjects.flatMap((subject) => this.seen(subject) ?? []);
    if (seen.length === 0) return undefined;
    // Each document remembers a version of the feature. They differ if one was last reviewed by itself.
    const features = [...new Set(seen.map(({ feature }) => feature))].map(
      (key) => (this.caches.merged.get(key) ?? {}) as Record<string, string>,
    );
    const changes: TextChange[] = [];
    for (const { path, document } of [...subjects, ...siblings]) {
      const now = comparableBody(document.body);
      for (const key of new Set(features.flatMap((feature) => feature[path] ?? []))) {
        const packed = key !== keyOf("text", now) && this.caches.texts.get(key);
        if (typeof packed !== "string") continue;
        const before = inflateRawSync(Buffer.from(packed, "base64")).toString();
        changes.push(await changeBetween(path, before, now));
      }
    }
    return { reviewed: seen.flatMap(({ sections }) => sections), changes };
  }

  /** Notes the brief as reviewed: all of it, or under `--since` the sections that were asked about. */
  note(): void {
    const { subjects, siblings } = this.brief;
    const { merged, texts } = this.caches;
    const stood = Object.fromEntries(
      [...subjects, ...siblings].map(({ path, document }) => [
        path,
        keepText(texts, document.body),
      ]),
    );
    const feature = keyOf("feature", stood);
    if (merged.get(feature) === undefined) merged.set(feature, stood);
    for (const subject of subjects) {
      const { text, sections: all } = subject.document.body;
      const earlier = this.seen(subject);
      const sections = all.flatMap((section) => {
        const each = sectionDigest(text, section);
        const wasAsked = subject.scope?.sections.includes(section) ?? true;
        return wasAsked || earlier?.sections.includes(each) ? each : [];
      });
      const seen = { sections, feature, declined: this.declinedIn(subject) };
      if (digest(earlier) !== digest(seen)) merged.set(digest(this.asker, subject.id), seen);
    }
  }
}
