import { askVerifier, type Objection } from "../reviewers/verify.js";
import { digest } from "../support/digest.js";
import { toNewThread } from "../threads/merge.js";
import { Repeats } from "../threads/repeats.js";
import { graver } from "../threads/thread.js";
import { withAgreement } from "./agreement.js";
import type { ReviewerAnswer, Round } from "./model-pass.js";
import { holdBack } from "./screen.js";

export const VERIFIER = "Verifier";

/** `--verify`: one more call over all the new findings. If it fails, they all stand. */
export async function verifyAnswers(
  round: Round,
  answers: readonly ReviewerAnswer[],
): Promise<{ verified: ReviewerAnswer[]; failure?: string }> {
  const { document, brief, caller, session, source } = round;
  const { contextWindow, onProgress } = session.settings;
  const verified = answers.map((answer) => ({
    ...answer,
    result: structuredClone(answer.result),
  }));
  const repeats = new Repeats(document);
  const fresh = verified.flatMap(({ reviewer, result }) =>
    result.comments
      .filter((comment) => comment.action === "add")
      .filter(
        (addition) =>
          !repeats.isExact(toNewThread(document, reviewer, addition, addition.line), false),
      )
      .map((addition) => ({ reviewer, result, addition })),
  );
  if (fresh.length === 0) return { verified };

  const additions = fresh.map(({ addition }) => addition);
  const key = digest("verify", caller.model.identity, document.body.text, brief.context, additions);
  let objections = session.caches.answers.get(key) as Objection[] | undefined;
  if (!objections) {
    onProgress?.({ path: source.path, reviewer: VERIFIER, state: "running" });
    const { results, failure } = await askVerifier(caller, brief, additions, contextWindow);
    onProgress?.({
      path: source.path,
      reviewer: VERIFIER,
      state: failure ? "failed" : "done",
      detail: failure,
    });
    if (failure) return { verified, failure };
    objections = results.flat();
    session.caches.answers.set(key, objections);
  }

  const objected = new Set(objections.map(({ index }) => index));
  for (const { index, duplicateOf } of objections) {
    const [dropped, leader] = [fresh[index], fresh[duplicateOf ?? -1]];
    // Two findings that each name the other as the original must not both go.
    if (!dropped || (duplicateOf !== undefined && objected.has(duplicateOf))) continue;
    const { reviewer, result, addition } = dropped;
    result.comments = result.comments.filter((comment) => comment !== addition);
    result.held.push(holdBack({ reviewer, ...addition }, leader ? "duplicate" : "refuted"));
    if (!leader) continue;
    leader.addition.severity = graver(leader.addition.severity, addition.severity);
    if (leader.reviewer !== reviewer)
      leader.addition.comment = withAgreement(leader.addition.comment, reviewer);
  }
  return { verified };
}
