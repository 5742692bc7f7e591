import type { Report } from "../review/report.js";
import { openFindings } from "./findings.js";
import type { TextOptions } from "./text.js";

type Formatter = (report: Report, options: TextOptions) => Promise<string>;

export const FORMATS = {
  text: async (report, options) => (await import("./text.js")).formatText(report, options),
  json: async (report) => (await import("./json.js")).formatJson(report),
  markdown: async (report, { reviewed }) =>
    (await import("./markdown.js")).formatMarkdown(report, { reviewed }),
  github: async (report) =>
    (await import("./annotations.js")).formatAnnotations(
      report,
      openFindings(report, process.cwd()),
    ),
  sarif: async (report) => (await import("./sarif.js")).formatSarif(report, process.cwd()),
  rdjson: async (report) => (await import("./rdjson.js")).formatRdjson(report, process.cwd()),
} satisfies Record<string, Formatter>;

export type Format = keyof typeof FORMATS;
