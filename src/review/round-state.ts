import type { Caller } from "../models/caller.js";
import type { Progress } from "../project/options.js";
import type { Source } from "../project/source.js";
import type { Brief } from "../reviewers/prompt.js";
import type { Document } from "../threads/document.js";
import type { Session } from "./session.js";
/** A round in progress, as its model calls need it. */
export interface Round {
  source: Source;
  document: Document;
  brief: Brief;
  session: Session;
  caller: Caller;
  /** It is not a plan, and a plan of its feature is in the same round. */
  isPlanned: boolean;
}

export function tell(
  { source, session }: Round,
  reviewer: string,
  state: Progress["state"],
  detail?: string,
): void {
  session.settings.onProgress?.({ path: source.path, reviewer, state, detail });
}
