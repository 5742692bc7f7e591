import type { ReviewerComment } from "../reviewers/answer.js";
import { saysTheSame } from "../threads/similarity.js";
import { threadFor } from "./decide.js";
import { type Claim, claimsIn, type Evidence, type GivenAnswer } from "./evidence.js";
import { type Judgements, judgedSame, judgementOf, type Point } from "./sameness.js";
import { type Standing, standingThreads } from "./standing.js";
/**
 * Makes a defect that spans the files of a feature one thread. Each finding is handed to the file
 * that already has its thread, or else to the one at fault, in that file's words and at its own
 * severity. No finding is dropped here. Returns each document's answers.
 */
export function relocate(feature: readonly Evidence[], judgements: Judgements): GivenAnswer[][] {
  if (
    feature.length < 2 ||
    feature.every(({ answers }) => answers.every(({ comments }) => comments.length === 0))
  )
    return feature.map(({ answers }) => [...answers]);
  const files = feature.map((evidence) => ({
    evidence,
    standing: standingThreads(evidence),
    claims: claimsIn(evidence).filter(
      (claim) => !claim.dismissal && !claim.isOutside && !judgementOf(claim, judgements.refuted),
    ),
    arrivals: [] as ReviewerComment[],
  }));
  type File = (typeof files)[number];
  // Offsets in two files cannot be compared, so from another file a point is in no place.
  const fromAfar = <Kind extends Point>(point: Kind): Kind => ({
    ...point,
    span: undefined,
    block: undefined,
  });
  const threadIn = (
    claim: Claim,
    threads: readonly Standing[],
    { evidence }: File,
  ): Standing | undefined => threadFor(claim, [], threads, judgements, evidence.failOn);

  const homeOf = (claim: Claim, own: File): { file: File; point: Point } | undefined => {
    if (threadIn(claim, own.standing, own)) return undefined;
    for (const file of files.filter((other) => other !== own)) {
      const point = threadIn(
        fromAfar(claim),
        file.standing.filter(({ isRule, state }) => !isRule && state !== "withdrawn"),
        file,
      );
      if (point) return { file, point };
    }
    const alike = files.flatMap((file) =>
      file.claims
        .filter(
          (other) =>
            judgedSame(claim, other, judgements) ?? saysTheSame(claim.comment, other.comment),
        )
        .map((point) => ({ file, point })),
    );
    const lead = judgementOf(claim, judgements.groups) ?? "";
    // With no word from a model, the document that is built from the others is at fault.
    const home = alike.find(({ point }) => point.names.includes(lead)) ?? alike.at(-1);
    // A home that is itself declined there must not take in what its thread would not cover.
    return home && home.file !== own && !threadIn(home.point, home.file.standing, home.file)
      ? home
      : undefined;
  };

  const departed = new Set<ReviewerComment>();
  for (const own of files) {
    for (const claim of own.claims) {
      const home = homeOf(claim, own);
      if (!home) continue;
      const { span, quote, comment } = home.point;
      const { text, lines } = home.file.evidence.document.body;
      departed.add(claim.entry);
      home.file.arrivals.push({
        action: "add",
        reviewer: claim.reviewer,
        severity: claim.severity,
        comment,
        anchor: span ? text.slice(span.start, span.end) : quote,
        line: span && lines.numberAt(span.start),
      });
    }
  }
  return files.map(({ evidence, arrivals }) => [
    ...evidence.answers.map((answer) => ({
      ...answer,
      comments: answer.comments.filter((entry) => !departed.has(entry)),
    })),
    { reviewers: [], comments: arrivals, rejected: [], unread: [], isFromSibling: true },
  ]);
}
