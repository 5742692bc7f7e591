import type { Verdict } from "./judge.js";
import type { Finding } from "./sources.js";

/** How one source did on one document. */
export interface Outcome {
  source: string;
  file: string;
  knownDefects: number;
  findings: (Finding & Verdict)[];
  inputTokens: number;
}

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
    const grave = all.filter(({ severity }) => severity === "CRITICAL" || severity === "HIGH");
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
  return [HEADINGS, HEADINGS.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}
