import type { Settings } from "../project/settings.js";
import { formatMarkdown } from "../report/markdown.js";
import { stringify } from "../report/markdown-nodes.js";
import { buildReport, reportFile } from "../review/report.js";
import { compose, withoutThreads } from "../threads/document.js";
import { CODE_OR_ESCAPE, decodeReferences } from "../threads/syntax/inline.js";
import type { OpenFile } from "./open-file.js";
import type { View } from "./view.js";

const HEADLINES = {
  approved: "Approved.",
  "changes-requested": "Changes requested.",
  void: "Not approved: the document changed after its approval.",
  none: "Not approved.",
};

const REFERENCE_OUTSIDE_CODE = new RegExp(`${CODE_OR_ESCAPE.source}|&(?:lt|amp);`, "g");

/** The guards that a page on GitHub needs would only spoil text that an agent copies. */
function forAgent(markdown: string): string {
  return markdown
    .replaceAll("\u200b", "")
    .replace(REFERENCE_OUTSIDE_CODE, (found) =>
      found.startsWith("&") ? decodeReferences(found) : found,
    );
}

export interface Outcome {
  decision: View["decision"];
  /** What had gone wrong when the person approved all the same. */
  despite?: string;
  /** The caller holds the plan as text, and whether that has since been edited. */
  isTemporary?: boolean;
  isEdited: boolean;
}

/** The Markdown report, for the agent that has to act on it. */
export async function formatFeedback(
  files: readonly OpenFile[],
  { decision, despite, isTemporary, isEdited }: Outcome,
  settings: Settings,
): Promise<string> {
  const reports = await Promise.all(
    files.map(({ path, document }) =>
      !isTemporary
        ? reportFile(path, document, document, settings)
        : // The caller's copy has no threads, so its lines are those of a dry run.
          reportFile("the plan", withoutThreads(document), document, { ...settings, dryRun: true }),
    ),
  );
  const isDoubtful = decision === "approved" && despite !== undefined;
  const report = formatMarkdown(buildReport(reports, settings), {
    reviewed: false,
    headline: isDoubtful ? "Approved without a finished review." : HEADLINES[decision ?? "none"],
    setbacks: despite ? [despite] : [],
  });
  if (!isEdited || !files[0]) return forAgent(report);
  const text = compose(withoutThreads(files[0].document));
  const lead = `The plan was edited during the review. ${decision === "approved" ? "This is the text that was approved" : "It now reads"}:`;
  return `${forAgent(report)}\n${lead}\n\n${stringify([{ type: "code", lang: "markdown", value: text.trimEnd() }])}`;
}
