import type { Verdict } from "./judge.js";
import type { Plan } from "./plans.js";
import type { Finding } from "./sources.js";

/** How one source did on one document. */
export interface Outcome {
  source: string;
  file: string;
  knownDefects: number;
  findings: (Finding & Verdict)[];
  inputTokens: number;
}

/** How one source did on one plan. */
export interface PlanOutcome extends Pick<Outcome, "source" | "findings"> {
  defects: Plan["defects"];
  codeTokens: number;
}

const PLAN_HEADINGS = [
  "Source",
  "Defects found",
  "HIGH+ found",
  "Findings that stand up",
  "Threads, median",
  "Code tokens, median",
  "Code tokens, most",
];

const HEADINGS = [
  "Source",
  "Known defect found",
  "Threads, median",
  "Worth an edit",
  "HIGH+ that deserve to block",
  "Repeats",
  "Input tokens",
];

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
const distinct = (values: unknown[]): number => new Set(values).size;
const isGrave = (severity: Finding["severity"]): boolean =>
  severity === "CRITICAL" || severity === "HIGH";
const share = (part: number, whole: number): string =>
  whole === 0 ? "-" : `${Math.round((100 * part) / whole)}% (${part}/${whole})`;

function median(values: number[]): number {
  const middle = (values.length - 1) / 2;
  const central = values.toSorted((a, b) => a - b).slice(Math.floor(middle), Math.ceil(middle) + 1);
  return sum(central) / central.length;
}

export function formatTable(outcomes: readonly Outcome[]): string {
  const of = (name: string): Outcome[] => outcomes.filter(({ source }) => source === name);
  const tokens = (name: string): number => sum(of(name).map(({ inputTokens }) => inputTokens));
  const rows = [...new Set(outcomes.map(({ source }) => source))].map((name) => {
    const lists = of(name).map(({ findings }) => findings);
    const all = lists.flat();
    const grave = all.filter(({ severity }) => isGrave(severity));
    const found = lists.map((list) => distinct(list.map(({ known }) => known).filter(Boolean)));
    const defects = lists.map((list) =>
      distinct(list.map(({ defect }) => defect.trim().toLowerCase())),
    );
    return [
      name,
      `${sum(found)} of ${sum(of(name).map(({ knownDefects }) => knownDefects))}`,
      median(lists.map(({ length }) => length)),
      share(all.filter(({ edit }) => edit).length, all.length),
      share(grave.filter(({ block }) => block).length, grave.length),
      share(all.length - sum(defects), all.length),
      `${(tokens(name) / tokens("baseline")).toFixed(2)}×`,
    ];
  });
  return tabulate(HEADINGS, rows);
}

export function formatPlanTable(outcomes: readonly PlanOutcome[]): string {
  const rows = [...new Set(outcomes.map(({ source }) => source))].map((name) => {
    const plans = outcomes.filter(({ source }) => source === name);
    const all = plans.flatMap(({ findings }) => findings);
    const known = plans.flatMap(({ defects, findings }) =>
      defects.map(({ severity }, index) => ({
        severity,
        isFound: findings.some((finding) => finding.known === index + 1),
      })),
    );
    const recall = (among: typeof known): string =>
      share(among.filter(({ isFound }) => isFound).length, among.length);
    const tokens = plans.map(({ codeTokens }) => codeTokens);
    return [
      name,
      recall(known),
      recall(known.filter(({ severity }) => isGrave(severity))),
      share(all.filter(({ edit }) => edit).length, all.length),
      median(plans.map(({ findings }) => findings.length)),
      Math.round(median(tokens)),
      Math.max(...tokens),
    ];
  });
  return tabulate(PLAN_HEADINGS, rows);
}

function tabulate(headings: string[], rows: (string | number)[][]): string {
  return [headings, headings.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}
