import type { Settings } from "../../project/settings.js";
import { type Answer, type Reading, readEntries } from "../../prompting/answer.js";
import { PANEL } from "../../prompting/prompt.js";
import { decide, type Outcome } from "../../review/decide.js";
import { type DocumentEvidence, siblingEvidence } from "../../review/evidence.js";
import { type HeldBack, holdBack } from "../../review/held-back.js";
import { type Recorded, withRecorded } from "../../threads/decisions/entries.js";
import { threadsOf } from "../../threads/document.js";
import { applyUpdate, type Changes, emptyUpdate, updateAsGiven } from "../../threads/merge.js";
import type { Named } from "../../threads/named.js";
import { type CommentFile, reviewersIn } from "./comment-file.js";

interface Merging extends Reading {
  recorded: readonly Recorded[];
  /** Make the decision that a review makes, with no model to compare the findings. */
  screen?: boolean;
}

interface MergedFiles {
  merged: (Named & { changes: Changes; heldBack: HeldBack[] })[];
  /** For each comment file, why entries were skipped, and why it is no finished review. */
  faults: { skipped: string[]; unread?: string }[];
  /** The documents with their siblings, and what was decided for each. */
  shown: DocumentEvidence[];
  outcomes: Map<string, Outcome>;
}

/** Only a finding whose evidence is not there is held back. */
function unscreened(
  { path, document }: Named,
  answers: readonly Pick<Answer, "comments">[],
): Outcome {
  const own = answers.flatMap(({ comments }) => comments).filter((each) => each.path === path);
  const kept = own.filter((each) => !(each.action === "add" && each.isRefuted));
  const held = own.flatMap((each) =>
    each.action === "add" && each.isRefuted ? holdBack(each, "refuted") : [],
  );
  return { update: updateAsGiven(document, kept), held, restedOn: [] };
}

export function mergeEntries(
  named: readonly Named[],
  files: readonly CommentFile[],
  { recorded, screen, ...reading }: Merging,
  { failOn, maxFindings }: Settings,
): MergedFiles {
  const answers = files.map((file) => {
    // A panel's verdict need not say whose thread it is about.
    const owners =
      screen && file.reviewer === PANEL ? named.flatMap(({ document }) => threadsOf(document)) : [];
    const reviewers = [
      ...new Set([...reviewersIn(file), ...owners.map(({ reviewer }) => reviewer)]),
    ];
    return {
      ...readEntries(named, reviewers, file.comments, { ...reading, isTrusted: !screen }),
      reviewers,
      unread: [],
    };
  });
  const own = named.map((each) => ({
    ...each,
    document: withRecorded(each, recorded),
    seen: each.document,
    ruleUpdate: emptyUpdate(),
  }));
  const shown = [...own, ...siblingEvidence(reading.siblings ?? [], own, recorded)];
  const outcomes = screen
    ? decide({ documents: shown, answers, failOn, maxFindings }, [])
    : new Map(named.map((each) => [each.path, unscreened(each, answers)]));
  const merged = named.map(({ path, document }) => {
    const { update, held } = outcomes.get(path) as Outcome;
    return { ...applyUpdate(document, update), path, heldBack: held };
  });
  const faults = answers.map(({ rejected, owed }) => ({
    skipped: [...owed.map(({ reason }) => reason), ...rejected].sort((a, b) =>
      a.localeCompare(b, "en", { numeric: true }),
    ),
    unread: owed[0]?.reason,
  }));
  return { merged, faults, shown, outcomes };
}
