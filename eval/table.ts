import { groupBy } from "../src/support/collections.js";
import type { Verdict } from "./judge.js";
import type { Cost, Finding, Review } from "./sources.js";

type Judged = Finding & Verdict;

/** How one source did on one document or plan. */
export interface Outcome extends Review {
  source: string;
  name: string;
  knownDefects: number;
  findings: Judged[];
}

const PLAN_HEADINGS = [
  "Source",
  "Calls",
  "Input tokens",
  "… last turns only",
  "Serious found",
  "… and graded HIGH+",
  "HIGH+ that deserve to block",
  "Findings",
  "Worth an edit",
  "Repeats",
  "Known defects found",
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
const isGrave = ({ severity }: Finding): boolean => severity === "CRITICAL" || severity === "HIGH";
const share = (part: number, whole: number): string =>
  whole === 0 ? "-" : `${Math.round((100 * part) / whole)}% (${part}/${whole})`;

function median(values: number[]): number {
  const middle = (values.length - 1) / 2;
  const central = values.toSorted((a, b) => a - b).slice(Math.floor(middle), Math.ceil(middle) + 1);
  return sum(central) / central.length;
}

const bySource = <Each extends Outcome>(outcomes: readonly Each[]): [string, Each[]][] => [
  ...groupBy(outcomes, ({ source }) => source),
];

/** The findings of each defect. A label means nothing beyond its own document or plan. */
function byDefect(outcomes: readonly Outcome[]): Map<string, Judged[]> {
  const named = outcomes.flatMap(({ name, findings }) => findings.map((f) => ({ ...f, name })));
  return groupBy(named, ({ name, defect }) => `${name} ${defect.trim().toLowerCase()}`);
}

/** The figures that both tables give for a source. */
function figuresOf(outcomes: readonly Outcome[]) {
  const all = outcomes.flatMap(({ findings }) => findings);
  const grave = all.filter(isGrave);
  const found = outcomes.map(({ findings }) =>
    distinct(findings.map(({ known }) => known).filter(Boolean)),
  );
  return {
    count: all.length,
    known: `${sum(found)} of ${sum(outcomes.map(({ knownDefects }) => knownDefects))}`,
    worthAnEdit: share(all.filter(({ edit }) => edit).length, all.length),
    deserved: share(grave.filter(({ block }) => block).length, grave.length),
    repeats: all.length - byDefect(outcomes).size,
  };
}

export function formatTable(outcomes: readonly (Outcome & { baselineTokens: number })[]): string {
  const rows = bySource(outcomes).map(([source, own]) => {
    const { count, known, worthAnEdit, deserved, repeats } = figuresOf(own);
    const tokens = sum(own.map(({ cost, baselineTokens }) => cost?.inputTokens ?? baselineTokens));
    return [
      source,
      known,
      median(own.map(({ findings }) => findings.length)),
      worthAnEdit,
      deserved,
      share(repeats, count),
      `${(tokens / sum(own.map(({ baselineTokens }) => baselineTokens))).toFixed(2)}×`,
    ];
  });
  return tabulate(HEADINGS, rows);
}

/** A defect is serious if at least half of its findings, from all the sources, should block. */
export function formatPlanTable(outcomes: readonly Outcome[]): string {
  const serious = [...byDefect(outcomes)]
    .filter(([, findings]) => 2 * findings.filter(({ block }) => block).length >= findings.length)
    .map(([label]) => label);
  const rows = bySource(outcomes).map(([source, own]) => {
    const { count, known, worthAnEdit, deserved, repeats } = figuresOf(own);
    const costs = own.flatMap(({ cost }) => cost ?? []);
    const total = (key: keyof Cost): string =>
      costs.length > 0 ? sum(costs.map((cost) => cost[key])).toLocaleString("en-US") : "";
    const defects = byDefect(own);
    const found = serious.filter((label) => defects.has(label));
    return [
      source,
      total("calls"),
      total("inputTokens"),
      total("lastTurnTokens"),
      share(found.length, serious.length),
      share(found.filter((label) => defects.get(label)?.some(isGrave)).length, found.length),
      deserved,
      count,
      worthAnEdit,
      repeats,
      known,
    ];
  });
  return tabulate(PLAN_HEADINGS, rows);
}

function tabulate(headings: string[], rows: (string | number)[][]): string {
  return [headings, headings.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}
