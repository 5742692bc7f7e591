import type { Repository } from "../project/code/repository.js";
import { citationsIn, withCitations, withoutCitations } from "../threads/citations.js";
import type { Addition } from "../threads/comments.js";
/** Writes a finding's evidence into its comment if all of it is really there, and else marks it refuted. */
export function checkEvidence<Entry extends Addition>(
  finding: Entry,
  repository: Repository | undefined,
): Entry {
  const { evidence: given, ...rest } = finding;
  const evidence = given ?? citationsIn(finding.comment);
  // With no access to the code a reviewer has cited nothing, and its finding stands on the document.
  const cited = repository
    ? evidence.map((each) => ({
        ...each,
        path: repository.pathOf(each.path),
        line: repository.lineOf(each),
      }))
    : [];
  const missing = cited.filter(({ line }) => line === undefined);
  const checked =
    missing.length > 0
      ? { comment: withoutCitations(finding.comment), evidence: missing, isRefuted: true }
      : { comment: withCitations(finding.comment, cited) };
  return { ...rest, ...checked } as Entry;
}
