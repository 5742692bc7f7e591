import type { Cache } from "../models/cache.js";
import type { Settings } from "../project/settings.js";
import { memorySource } from "../project/source.js";
import { blocks } from "../review/gate.js";
import { buildReport, type Report } from "../review/report.js";
import { reviewDocument } from "../review/round.js";
import { openSession } from "../review/session.js";
import { digest } from "../support/digest.js";
import { maskEverywhere } from "../support/secrets.js";
import { compose, threadsOf, withoutThreads } from "../threads/document.js";
import type { ThreadInfo } from "../threads/list.js";
import { carryThreads } from "../threads/rewrite.js";
import { separate } from "../threads/syntax/separate.js";
import { rank } from "../threads/thread.js";
import { openState } from "./state.js";

/** After this many, the plan goes to the person whatever remains. */
export const MAX_DENIALS = 2;

interface Remembered {
  denials: number;
  /** The last plan that was sent back, with its threads and without its credentials. */
  markdown: string;
}

export interface CheckedPlan {
  report: Report;
  /** The plan with its threads. */
  markdown: string;
  /** The reviewers' open threads, gravest first. */
  open: ThreadInfo[];
  blocking: ThreadInfo[];
}

/** The reviews of the plans of one conversation with an agent. Each revision is judged against the last. */
export class PlanCheck {
  private readonly store: Cache;
  private readonly key: string;
  private readonly last: Remembered;

  constructor(
    conversation: string,
    private readonly settings: Settings,
  ) {
    this.store = openState(settings.env);
    this.key = digest("hook", settings.root, conversation);
    this.last = (this.store.get(this.key) as Remembered | undefined) ?? {
      denials: 0,
      markdown: "",
    };
  }

  async review(plan: string): Promise<CheckedPlan> {
    const session = await openSession(this.settings);
    // The agent wrote this text, so a won't-fix in it is nobody's decision.
    const bare = withoutThreads(separate(plan));
    const source = memorySource(
      "-",
      compose(carryThreads(separate(this.last.markdown), bare)),
      this.key,
    );
    const { report: file, document } = await reviewDocument({ source }, session);
    // No revision can settle a person's thread, so it is never a reason to deny.
    const persons = new Set(
      threadsOf(document)
        .filter(({ hidden }) => hidden?.by)
        .map(({ id }) => id),
    );
    const open = file.threads
      .filter(({ id, status }) => status === "OPEN" && !persons.has(id))
      .sort((a, b) => rank(a.severity) - rank(b.severity));
    return {
      report: buildReport([file], this.settings, session.caller),
      markdown: source.text,
      open,
      blocking: open.filter((thread) => blocks(thread, this.settings.failOn)),
    };
  }

  /** Counts a denial. False if there have been enough, or if it cannot be counted. */
  deny(markdown: string): boolean {
    const denials = this.last.denials + 1;
    if (denials > MAX_DENIALS) return false;
    this.store.set(this.key, { denials, markdown: maskEverywhere(markdown) });
    return (this.store.get(this.key) as Remembered | undefined)?.denials === denials;
  }

  /** The person has it now. If they send it back, `markdown` holds what they saw and wrote. */
  handOver(markdown = ""): void {
    this.store.set(this.key, { denials: 0, markdown: maskEverywhere(markdown) });
  }
}
