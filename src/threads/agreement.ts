/** A thread that several reviewers raised names the others at the end of its comment. */
const AGREEMENT = / \(Also raised by ([\p{L}\p{N}_, -]{1,500})\.\)$/u;

export function withoutAgreement(comment: string): string {
  return comment.replace(AGREEMENT, "");
}

export function whoAgreed(comment: string): string[] {
  return AGREEMENT.exec(comment)?.[1]?.split(", ") ?? [];
}

export function withAgreement(comment: string, reviewers: readonly string[]): string {
  const names = [...new Set(reviewers)].sort();
  return (
    withoutAgreement(comment) + (names.length > 0 ? ` (Also raised by ${names.join(", ")}.)` : "")
  );
}
