import { DocumentCache } from "../project/document-cache.js";
import { fileSource } from "../project/source.js";
import { orInputError, type Report } from "../review/report.js";
import { pathOfEdit } from "../threads/edits/suggestions.js";
import type { Named } from "../threads/named.js";
import { type Finding, openFindings, rootPathsFrom } from "./findings.js";
import { type Fix, locateFix } from "./replacements.js";

export interface FindingWithFix extends Finding {
  fix?: Fix;
}

/** Reads only the report's own documents, since anyone can type a path into a thread. */
export async function findingsWithFixes(report: Report, cwd: string): Promise<FindingWithFix[]> {
  const findings = openFindings(report, cwd);
  const needed = new Set(
    findings.flatMap(({ path, thread }) =>
      thread.edits.flatMap((edit) => [path, pathOfEdit(path, edit)]),
    ),
  );
  const [fromRoot, documentCache] = [rootPathsFrom(cwd), new DocumentCache(cwd)];
  const files: Named[] = [];
  for (const { path } of report.files) {
    if (path === "-" || !needed.delete(fromRoot(path))) continue;
    const document = await orInputError(path, fileSource(path, { cwd, documentCache }).read);
    if ("body" in document) files.push({ path: fromRoot(path), document });
  }
  return findings.map((each) => ({ ...each, fix: locateFix(each.path, each.thread, files) }));
}
