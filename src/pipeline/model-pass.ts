import { plural } from "../document/text.js";
import { ModelError } from "../models/model.js";
import { type Answer, askReviewer, modelThreads } from "../reviewers/ask.js";
import { modeOf, type Persona } from "../reviewers/personas.js";
import type { Brief } from "../reviewers/prompt.js";
import { type Document, threadsOf } from "../threads/document.js";
import { compareFindings, type Plan, planVerdict, toNewThread } from "../threads/merge.js";
import { Repeats } from "../threads/repeats.js";
import type { Progress } from "./options.js";
import type { Session } from "./session.js";

export interface Outcome extends Answer {
  reviewer: string;
  failure?: string;
}

export function briefFor(
  persona: Persona,
  path: string,
  document: Document,
  { settings }: Session,
): Brief {
  return {
    persona,
    mode: settings.mode ?? modeOf(path),
    text: document.body.text,
    threads: modelThreads(document, persona.name),
  };
}

/** Asks every reviewer at once. One that fails does not stop the others. */
export function runModels(path: string, document: Document, session: Session): Promise<Outcome[]> {
  const { caller, personas, settings } = session;
  if (!caller) return Promise.resolve([]);
  return Promise.all(
    personas.map(async (persona): Promise<Outcome> => {
      const reviewer = persona.name;
      const tell = (state: Progress["state"], detail?: string): void =>
        settings.onProgress?.({ path, reviewer, state, detail });
      try {
        tell("waiting");
        const answer = await askReviewer(
          caller,
          document,
          briefFor(persona, path, document, session),
          () => tell("running"),
        );
        tell("done", plural(answer.comments.length, "comment"));
        return { reviewer, ...answer };
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
        tell("failed", error.message);
        return { reviewer, comments: [], rejected: [], failure: error.message };
      }
    }),
  );
}

/** `seen` is the document that the models read; `document` is the one on disk by now. */
export function planModels(
  plan: Plan,
  document: Document,
  seen: Document,
  outcomes: readonly Outcome[],
): void {
  const asSeen = new Map(threadsOf(seen).map((thread) => [thread.id, thread.raw]));
  const current = new Map(threadsOf(document).map((thread) => [thread.id, thread]));
  const findings = outcomes.flatMap(({ reviewer, comments }) =>
    comments.flatMap((comment) => {
      if (comment.action === "add") return [toNewThread(document, reviewer, comment, comment.line)];
      const thread = current.get(comment.anchor);
      // Someone answered while the model was thinking, so its verdict is on an older thread.
      if (thread && thread.raw === asSeen.get(thread.id)) planVerdict(plan, thread, comment);
      return [];
    }),
  );
  const repeats = new Repeats(document, plan.remove);
  for (const finding of findings.sort(compareFindings)) {
    if (repeats.isExact(finding, false) || repeats.isReworded(finding)) continue;
    repeats.note(finding);
    plan.add.push(finding);
  }
}
